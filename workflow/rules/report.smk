# The leaderboards, the reproduction report, and the pages that show every figure and table.

from identbench.report.boards.names import stem
from identbench.study.tracks import declared

BOARDS = [stem(track) for track in declared(PLAN.config)]
REPORT_FIGURES = [
    "tracks",
    *(f"{board}-{figure}" for board in BOARDS for figure in ("heatmap", "cost")),
    "projected-weak",
    "projected-errors",
    "reproduction",
    "conventions-recovery",
]
REPORT_TABLES = [
    *(f"{board}-{table}" for board in BOARDS for table in ("summary", "scores", "pairs")),
    "projected-summary",
    "projected-weak",
    "projected-coverage",
    "reproduction-counts",
    "reproduction-rates-table-3",
    "reproduction-rates-tables-4-and-5",
    "reproduction-claims-type-s",
    "reproduction-claims-type-w",
    "reproduction-claims-variants",
    "reproduction-readings",
    "reproduction-allen-cahn",
    "conventions-sigma",
    "conventions-recovery",
    "every-method",
    "unanswered-fits",
]
REPORT_PAGES = [
    *("report.html", "reproduction.html", "about.html"),
    *("README.md", "leaderboard.md", "projected-ident.md"),
    *("leaderboard.csv", "reproduction.csv"),
]
ANSWERS = f"{STAGED}/answers"
REPORT_ITEMS = [
    *expand(f"{STAGED}/{{page}}", page=REPORT_PAGES),
    *expand(f"{STAGED}/figures/{{name}}.{{kind}}", name=REPORT_FIGURES, kind=["png", "pdf"]),
    *expand(f"{STAGED}/tables/{{name}}.{{kind}}", name=REPORT_TABLES, kind=["md", "csv", "tex"]),
]

PUBLISHED_VALUES = HOME / "workflow" / "paper-values.csv"
# An equation's own start prevails over the paper's.
TRAJECTORIES = {
    job.pde: file
    for paper_start in (True, False)
    for file, job in SOLVED.items()
    if job.paper_start == paper_start
}


rule build_report:
    input:
        trials=TRIALS,
        provenance=PROVENANCE,
        clean=list(TRAJECTORIES.values()),
        paper=PAPER_ITEMS,
        stamp=stamp(
            "report",
            PACKAGE / "report" / "build.py",
            *sorted((PACKAGE / "report" / "pages" / "web").iterdir()),
            PUBLISHED_VALUES,
            PALETTE,
            *plugins("metrics"),
        ),
    output:
        REPORT_ITEMS,
        directory(ANSWERS),
    log:
        f"{WORKSPACE.folder}/logs/report.log",
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        equations=list(TRAJECTORIES),
    shell:
        "{PYTHON:q} -m identbench.report.build --folder {STAGED:q} --trials {input.trials:q}"
        " --provenance {input.provenance:q} --published {PUBLISHED_VALUES:q}"
        " --equations {params.equations:q} --clean {input.clean:q} 2>&1 | tee {log:q} >&2"
