# Central differences, then terms added one by one. Nothing is smoothed, so it needs clean data.
#
# problem.txt: "dt dx gain", then one line of values for each time.
# terms.txt:   a term's name and the derivative order of each of its factors, a line each.
# answer.txt:  the name and coefficient of each term found, a line each.

NR == 1 { dt = $1; dx = $2; gain = $3; next }
NR == FNR { times++; points = NF; for (j = 1; j <= NF; j++) u[times, j] = $j; next }
{ name[++terms] = $1; degree[terms] = NF - 1; for (k = 2; k <= NF; k++) order[terms, k - 1] = $k }

END {
    for (i = 2; i < times; i += 3) for (j = 3; j <= points - 2; j += 3) add_row(i, j)
    total = gram[0, 0]
    while ((best = best_term()) > 0) eliminate(best)
    printf "" > "answer.txt"
    for (a in chosen) printf "%s %.17g\n", name[a], gram[a, 0] > "answer.txt"
}

# Adds one grid point to the normal equations. Column 0 is the rate u_t.
function add_row(i, j,    d, row, a, b, k) {
    d[0] = u[i, j]
    d[1] = (u[i, j + 1] - u[i, j - 1]) / (2 * dx)
    d[2] = (u[i, j + 1] - 2 * u[i, j] + u[i, j - 1]) / dx ^ 2
    d[3] = (u[i, j + 2] - 2 * u[i, j + 1] + 2 * u[i, j - 1] - u[i, j - 2]) / (2 * dx ^ 3)
    row[0] = (u[i + 1, j] - u[i - 1, j]) / (2 * dt)
    for (a = 1; a <= terms; a++) {
        row[a] = 1
        for (k = 1; k <= degree[a]; k++) row[a] *= d[order[a, k]]
        size[a] += row[a] ^ 2
    }
    for (a = 0; a <= terms; a++) for (b = 0; b <= terms; b++) gram[a, b] += row[a] * row[b]
}

# The term that explains most of what is left, or 0 if none explains the share `gain`.
function best_term(    a, best, most, explained) {
    best = 0
    most = gain * total
    for (a = 1; a <= terms; a++) {
        if (a in chosen || gram[a, a] <= 1e-10 * size[a]) continue
        explained = gram[a, 0] ^ 2 / gram[a, a]
        if (explained > most) { best = a; most = explained }
    }
    return best
}

# One step of Gauss-Jordan elimination. Column 0 then holds the chosen terms' coefficients.
function eliminate(p,    a, b, pivot, multiple) {
    chosen[p] = 1
    pivot = gram[p, p]
    for (b = 0; b <= terms; b++) gram[p, b] /= pivot
    for (a = 0; a <= terms; a++) {
        multiple = (a == p) ? 0 : gram[a, p]
        for (b = 0; b <= terms; b++) gram[a, b] -= multiple * gram[p, b]
    }
}
