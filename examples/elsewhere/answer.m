function answer(folder, output)
  % Answers the problems of `identbench export FOLDER --format mat`, in Octave.
  %
  %   octave --eval "answer('problems', 'octave.csv')"
  %
  % The method is a small weak form with backward elimination. Put yours in place of `identify`.
  lines = regexp(strtrim(fileread(fullfile(folder, 'problems.csv'))), '\r?\n', 'split');
  header = regexp(lines{1}, ',', 'split');
  table = fopen(output, 'w');
  fprintf(table, 'problem,equation,seconds\n');
  for line = lines(2:end)
    row = cell2struct(regexp(line{1}, ',', 'split'), header, 2);
    data = load(fullfile(folder, row.file));
    start = cputime;
    if ~strcmp(row.fields, 'u') || ~strcmp(row.axes, 't x') || ~isempty(row.inputs)
      equation = 'declined: needs one field in one dimension';
    elseif isvector(data.u) || any(isnan(data.u(:)))
      equation = 'declined: needs a full grid; export with --fill-gaps';
    else
      equation = identify(data.u, data.t, data.x, str2double(row.order), str2double(row.degree));
    end
    fprintf(table, '%s,"%s",%.3f\n', row.problem, equation, cputime - start);
  end
  fclose(table);
end

function equation = identify(u, t, x, order, degree)
  % u has a row for each time. Convolving with a bump's derivative differentiates without noise.
  in_time = bump(t, 1);
  in_space = bump(x, order);
  weak = @(f, i, j) reshape(conv2(in_time(:, i + 1), in_space(:, j + 1), f, 'valid'), [], 1);
  names = {'1'};
  columns = weak(ones(size(u)), 0, 0);
  for power = 1:degree
    for j = 0:order
      names{end + 1} = [sprintf('(u^%d)', power), repmat('_', 1, j > 0), repmat('x', 1, j)];
      columns(:, end + 1) = weak(u .^ power, 0, j);
    end
  end
  [kept, coefficients] = eliminate(columns, weak(u, 1, 0));
  terms = [num2cell(coefficients(:)'); names(kept)];
  equation = ['u_t =', sprintf(' %+.8g*%s', terms{:})];
end

function derivatives = bump(axis, order)
  % Columns 1, 2, ... hold (1 - s^2)^p and its derivatives, on a fifth of the axis.
  half = max(3, round(numel(axis) / 10));
  s = (-half:half)' / half;
  polynomial = poly([ones(1, order + 4), -ones(1, order + 4)]);
  derivatives = zeros(numel(s), order + 1);
  for j = 0:order
    derivatives(:, j + 1) = polyval(polynomial, s) / (half * (axis(2) - axis(1)))^j;
    polynomial = polyder(polynomial);
  end
end

function [best, coefficients] = eliminate(columns, target)
  % Drops the least useful term, one at a time. A term is worth keeping if it cuts the misfit by 20%.
  sizes = sqrt(sum(columns .^ 2));
  [~, R] = qr([columns ./ sizes, target], 0);
  misfit = @(terms) norm(R(:, end) - R(:, terms) * (R(:, terms) \ R(:, end))) + 1e-4 * norm(target);
  score = @(terms) log(misfit(terms)) - log(0.8) * numel(terms);
  kept = 1:size(columns, 2);
  best = kept;
  while numel(kept) > 1
    [~, least] = min(arrayfun(@(k) misfit(kept(kept ~= k)), kept));
    kept(least) = [];
    if score(kept) < score(best)
      best = kept;
    end
  end
  coefficients = (R(:, best) \ R(:, end)) ./ sizes(best)';
end
