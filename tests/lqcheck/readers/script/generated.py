"""Seeded random scripts, for comparing the interpreter with GNU Octave.

Each computes a matrix X, in the spellings and with the traps of real scripts. Sizes are tracked
loosely, so most scripts are valid and a few are not.
"""

import random

NUMBERS = ("0", "1", "2", "3", "7", "0.1", "0.3", ".5", "2.", "1e-2", "1.5E1", "2.5")
ENTRYWISE = ("abs", "sign", "floor", "ceil", "round", "fix", "sin", "cos", "atan", "sind", "cosd")
NAMED = ("a", "p.k", "v(end)", "M(end, 1)", "M(3)", "v(end - 1)", "pi")
FOLDS = ("sum", "max", "min", "prod", "mean", "any")
TRANSPOSES = ("'", ".'")
TESTS = ("<", "<=", ">", ">=", "==", "~=")
NOISE = (
    "% it's [not code",
    "\n%{\nM = 0;\n%}",
    "t = 'a; M = 0 % ]';",
    'u = "it\'s; M = 0";',
    "format long",
    "t = M '; a = a + 1; t = M ';",
    "q.x = rand(2); q.y = 3;",
    "clear t u",
)
HELPERS = """
function [s, d] = both(x, y)
  if nargin < 2, y = 2; end
  s = x + y; d = x - y;
  if all(s(:) > 1), return; end
  d = 2*d;
end
"""


class Writer:
    """Every script has the numbers a and p.k, the 1×3 row v, and a matrix M of `self.shape`."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.shape = self.rng.randint(2, 3), self.rng.randint(2, 3)

    def pick(self, *options):
        option = self.rng.choice(options)
        return option() if callable(option) else option

    def script(self):
        pick, (rows, columns) = self.pick, self.shape
        lines = [
            f"a = {pick(*NUMBERS)}; p.k = -{pick(*NUMBERS)}; v = [{pick(*NUMBERS)} -2 4];",
            f"M = reshape(1:{rows * columns}, {rows}, []) - {pick(*NUMBERS)};",
        ]
        lines += [self.statement(2) for _ in range(self.rng.randint(1, 4))]
        return "\n".join([*lines, self.result(), ""])

    def number(self, depth):
        if depth <= 0:
            return self.pick(*NUMBERS, *NAMED)
        x, y = (lambda: self.number(depth - 1) for _ in range(2))
        return self.pick(
            x,
            lambda: f"{x()}{self.pick('+', ' - ', '*', ' * ', '-', '.*', ' + ')}{y()}",
            lambda: f"({x()} {self.pick('+', '-', '*')}{y()})",
            lambda: f"{x()}/{self.pick('2', '0.1', '-4', '(1 + a^2)')}",
            lambda: f"{self.pick('2', '0.5')}\\{x()}",
            lambda: f"-{self.pick('a', '2', 'v(2)')}^{self.pick('2', '3', '-1^2', '2^2')}",
            lambda: f"{self.pick(*ENTRYWISE)}({x()})",
            lambda: f"{self.pick('max', 'min')}({x()}, {y()})",
            lambda: f"{self.pick('mod', 'rem')}({x()}, {self.pick('2', '-3', '0.1')})",
            lambda: f"({self.condition(depth - 1)})",
            lambda: f"{self.pick('norm', 'numel', 'length')}({self.any_matrix(depth - 1)})",
            lambda: f"{self.pick(*FOLDS)}({self.matrix(1, 3, 0)})",
            lambda: f"{self.pick('det', 'trace', 'rank')}({self.matrix(2, 2, depth - 1)})",
            lambda: f"size({self.any_matrix(depth - 1)}, {self.pick('1', '2')})",
            lambda: f"norm({self.any_matrix(0)}, {self.pick('1', '2', repr('fro'))})",
            lambda: f"sqrt(abs({x()}))",
            "dot(v, v')",
        )

    def condition(self, depth):
        def test():
            return f"{self.number(depth)} {self.pick(*TESTS)} {self.number(0)}"

        return self.pick(
            test,
            test,
            lambda: f"{test()} {self.pick('&&', '||', '&', '|')} {test()}",
            lambda: f"~({test()})",
            "a + 0.2 == 0.3",
            "isempty(v(2:1))",
        )

    def any_matrix(self, depth):
        return self.matrix(self.rng.randint(1, 3), self.rng.randint(1, 3), depth)

    def literal(self, rows, columns, depth):
        def row():
            entries = [self.pick("", "", "-", "+") + self.number(depth) for _ in range(columns)]
            # Two signs in a row would be Octave's increment.
            entries = [x[1:] if x[:2] in ("--", "+-") else x for x in entries]
            return self.pick(" ", ", ", "  ", ",", " ...\n ").join(entries)

        return "[" + self.pick("; ", "\n", ";\n", " % row\n").join(row() for _ in range(rows)) + "]"

    def matrix(self, r, c, depth):
        if depth <= 0:
            plain = [f"ones({r}, {c})", f"eye({r},{c})", lambda: self.literal(r, c, 0)]
            plain += ["M"] * 3 * ((r, c) == self.shape) + ["v"] * ((r, c) == (1, 3))
            return self.pick(*plain)

        def part(rows=r, columns=c):
            return self.matrix(rows, columns, depth - 1)

        k = self.rng.randint(1, 3)
        options = [
            lambda: self.literal(r, c, depth - 1),
            lambda: f"{part(c, r)}{self.pick(*TRANSPOSES)}",
            lambda: f"({part()} {self.pick('+', '-', '.*', '>')} {part()})",
            lambda: f"({part()} + {part(1, c)})",
            lambda: f"({part(r, k)}*{part(k, c)})",
            lambda: f"(({self.number(depth - 1)})*{part()})",
            lambda: f"({part()}.^2)",
            lambda: f"((20*eye({r}) + sin({part(r, r)}))\\{part()})",
            lambda: f"({part()}/(20*eye({c}) + cos({part(c, c)})))",
            lambda: f"{self.pick(*ENTRYWISE, 'triu', 'tril', 'fliplr', 'flipud')}({part()})",
            lambda: f"reshape({part(c, r)}, {r}, {c})",
            lambda: f"kron({part(r, 1)}, {part(1, c)})",
            lambda: f"repmat({part(r, 1)}, 1, {c})",
            lambda: f"M(end:-1:end-{min(r, self.shape[0]) - 1}, ones(1, {c}))",
        ]
        if r > 1:
            options.append(lambda: f"[{part(1, c)}; []; {part(r - 1, c)}]")
        if c > 1:
            options.append(lambda: f"[{part(r, 1)} {part(r, c - 1)}]")
        if r == c > 1:
            options.append(lambda: f"diag({part(1, r - 1)}, {self.pick('1', '-1')})")
            options.append(lambda: f"blkdiag({part(1, 1)}, {part(r - 1, r - 1)})")
            options.append(lambda: f"({part()}^{self.pick('0', '2')})")
        return self.pick(*options)

    def statement(self, depth):
        r, c = self.shape
        simple = [
            lambda: f"a = {self.number(2)};",
            lambda: f"p.k = {self.number(1)};",
            lambda: f"M = {self.matrix(r, c, 2)};",
            lambda: f"M({self.pick('1', 'end')}, :) = {self.matrix(1, c, 1)};",
            lambda: f"M(:, {self.pick('2', 'end')}) = {self.matrix(1, r, 0)};",
            lambda: f"M({self.pick('2', 'end', '[1 4]', 'M > 1', ':')}) = {self.number(1)};",
            lambda: f"v({self.pick('1', '2:3', 'v < 0')}) = {self.number(1)};",
            lambda: f"a {self.pick('+=', '-=', '*=')} {self.number(0)};",
            lambda: f"[a, p.k] = {self.pick('size(M)', 'both(a)', 'both(a,3)', 'deal(p.k,a)')};",
            lambda: f"f = @(x) x*a + {self.number(0)}; a = 5; a = f(2);",
            lambda: f"c = {{a, v}}; c{{3}} = 2; a = c{{2}}({self.pick('1', 'end')}) + numel(c);",
            "a = a + rand;" if self.rng.random() < 0.2 else "a = -a;",
            lambda: self.pick(*NOISE),
        ]
        if depth <= 0:
            return self.pick(*simple)
        one, two = (lambda: self.statement(depth - 1) for _ in range(2))
        jump = self.pick("break", "continue")
        blocks = [
            lambda: f"if {self.condition(1)}\n{one()}\nend",
            lambda: f"if {self.condition(0)}, {one()}\nelseif M > 0\n{two()}\nelse\n{one()}\nend",
            lambda: f"for k = {self.pick('1:2', 'v', '2:-1:1', '1:0')}\na = a + k;\n{one()}\nend",
            lambda: f"for (k = 1:3)\nif k == 2, {jump}; end\n{one()}\nend",
            lambda: f"for w = M\na = a + w(end);\nif {self.condition(0)}, {jump}; end\nend",
            lambda: f"n = 0; while n < 2\nn = n + 1; a = a*n;\n{self.statement(0)}\nend",
            lambda: f"switch fix(a)\ncase 0\n{one()}\ncase {{1, 2}}\n{two()}\notherwise\na=4;\nend",
            lambda: f"try\n{one()}\nv = v + {self.pick('1', '[1 2]')};\ncatch\na = 9;\nend",
        ]
        return self.pick(*simple, *blocks)

    def result(self):
        index = self.pick(":", "[1 2; 2 1]", "[2; 1]", "[1 2]", "end:-1:1", "[true false true]")
        return self.pick(
            "X = [M(:); a; p.k; v'];",
            "X = [M(:); a; p.k; v'];",
            lambda: f"X = {self.any_matrix(2)};",
            f"X = {self.pick('M', 'v')}({index})*a;",
            lambda: f"X = M; X({self.pick('end+1', '5', '1')}, {self.pick('end+2', ':', '1')})=a;",
            lambda: f"X = {self.pick('v', 'v(:)', '[]', 'a')}; X(end + 2) = p.k;",
            lambda: f"X({self.pick(':, 2', '2, :', '2, 1:3', '[3 1 2]')}) = v;",
            lambda: f"X = M; X({self.pick('1, :', ':, end', ':, [1 2]')}) = [];",
            lambda: f"X = {self.pick('sum', 'max', 'mean', 'diag', 'prod', 'all')}(M);",
            lambda: f"X = {self.pick('sum(M, 2)', 'min(M, [], 2)', 'diag(M, 1)', 'triu(M, -1)')};",
            lambda: f"X = {self.pick('0:0.1:0.3', 'a:-2:-3', 'linspace(a,1,4)', 'cross(v,v.^2)')};",
            "X = [a -1, a - 1, a' a', a -a', v (1)];",
            "s = ss(M(1:2, 1:2), [1; a], [1 0], 0); s.a(2) = p.k; [A, B, C, D] = ssdata(s); "
            "X = [A B; C D; ctrb(A, B) s.b];",
        )


def script(seed):
    return Writer(seed).script()
