"""Every constant of a certificate is changed in turn. What Z3 still accepts must still be true."""
import re
from collections.abc import Iterator
from pathlib import Path

import z3
from harness import SAMPLES, WithFolder, run

CONSTANT = re.compile(r'(?<![\w.])\d+(?![\w.])')
VARIABLES = '<variables><variable type="java.lang.Long" minValue="0" maxValue="3"><name>x</name></variable></variables>'
MOST_CONFIGURATIONS = 60


def net(*steps: tuple[str, str, str]) -> str:
    nodes = '<place id="i"><initialMarking><text>1</text></initialMarking></place><place id="p"/>'
    nodes += '<place id="o"><finalMarking><text>1</text></finalMarking></place>'
    for number, (source, targets, guard) in enumerate(steps):
        nodes += f'<transition id="t{number}" guard="{guard}"/><arc source="{source}" target="t{number}"/>'
        nodes += ''.join(f'<arc source="t{number}" target="{target}"/>' for target in targets)
    return f'<pnml><net id="n">{nodes}{VARIABLES}</net></pnml>'


def mutants(script: str) -> Iterator[tuple[str, str]]:
    """Each changed line, and the script with it."""
    lines = script.split('\n')
    for index, line in enumerate(lines):
        if line.startswith((';', '(push', '(pop')):
            continue
        for constant in CONSTANT.finditer(line):
            for value in {int(constant[0]) + 1, abs(int(constant[0]) - 1)}:
                changed = f'{line[:constant.start()]}{value}{line[constant.end():]}'
                yield changed, '\n'.join([*lines[:index], changed, *lines[index + 1:]])


def is_accepted(script: str) -> bool:
    context = z3.Context()
    return set(z3.Z3_eval_smtlib2_string(context.ref(), script).split()) == {'unsat'}


def truths(script: str) -> set[str] | None:
    """What holds in the net that a script defines, by listing its configurations; None if they are too many."""
    definitions = script[:script.index('(declare-const round')]
    old, new = ([z3.Int(name) for name in re.findall(rf'declare-const ([{letters}]\d+)', definitions)] for letters in ('mv', 'nw'))

    def formula(name: str, arguments: list[z3.ArithRef]) -> z3.BoolRef:
        return z3.parse_smt2_string(f'{definitions}(assert ({name} {" ".join(map(str, arguments))}))')[0]

    def at(values: tuple[int, ...], names: list[z3.ArithRef]) -> z3.BoolRef:
        return z3.And([name == value for name, value in zip(names, values)])

    def solutions(condition: z3.BoolRef, names: list[z3.ArithRef]) -> Iterator[tuple[int, ...]]:
        solver = z3.Solver()
        solver.add(condition)
        for _ in range(MOST_CONFIGURATIONS + 1):
            if solver.check() != z3.sat:
                return
            values = tuple(solver.model().eval(name, model_completion=True).as_long() for name in names)
            solver.add(z3.Not(at(values, names)))
            yield values

    def where(name: str) -> set[tuple[int, ...]]:
        condition = formula(name, old)
        return {own for own in reached if z3.is_true(z3.simplify(z3.substitute(condition, *zip(old, map(z3.IntVal, own)))))}

    steps = [formula(name, old + new) for name in re.findall(r'define-fun (step\d+)', definitions)]
    reached, edges = list(solutions(formula('initial', old), old)), set()
    for source in reached:
        if len(reached) > MOST_CONFIGURATIONS:
            return None
        for number, step in enumerate(steps):
            for target in solutions(z3.And(step, at(source, old)), new):
                edges.add((source, number, target))
                if target not in reached:
                    reached.append(target)
    can_finish = where('final')
    while more := {source for source, _, target in edges if target in can_finish} - can_finish:
        can_finish |= more
    faults = {
        'a case can get stuck': len(can_finish) < len(reached),
        'a case can overshoot the end': bool(where('overshoot')),
        'some transitions are dead': len({number for _, number, _ in edges}) < len(steps),
    }
    return {fault for fault, is_there in faults.items() if is_there} or {'classical soundness holds'}


class Mutations(WithFolder):
    def certificate(self, model: Path) -> str:
        script = self.folder / 'proof.smt2'
        run('soundness', model, '--certificate', script)
        self.assertTrue(is_accepted(script.read_text()))
        return script.read_text()

    def test_an_accepted_mutant_proves_something_true(self) -> None:
        nets = {
            'classical soundness holds': net(('i', 'p', "x' >= 1"), ('p', 'p', "x' == x + 1"), ('p', 'o', 'x == 3')),
            'a case can get stuck': net(('i', 'p', "x' >= 1"), ('p', 'o', 'x >= 2')),
            'a case can overshoot the end': net(('i', 'po', "x' >= 1"), ('p', '', 'x >= 1')),
            'some transitions are dead': net(('i', 'p', "x' >= 1"), ('p', 'o', 'x >= 1'), ('p', 'o', 'x == 0')),
        }
        for kind, text in nets.items():
            (model := self.folder / 'net.pnml').write_text(text)
            script = self.certificate(model)
            claim = script.split('\n')[0].rsplit(': ', 1)[1]
            self.assertIn(kind, truths(script) or set())
            accepted = [(line, mutant) for line, mutant in mutants(script) if is_accepted(mutant)]
            self.assertLess(len(accepted), len(list(mutants(script))) / 2)
            for line, mutant in accepted:
                if (true := truths(mutant)) is not None:
                    self.assertIn(claim, true, line)

    def test_no_constant_of_a_folded_run_can_change(self) -> None:
        script = self.certificate(SAMPLES / 'retry-counter.pnml')
        start = script.index('(define-fun c1 ')
        in_run = [(line, script[:start] + mutant) for line, mutant in mutants(script[start:]) if line.startswith('(define-fun c')]
        self.assertGreater(len(in_run), 15)
        self.assertEqual([line for line, mutant in in_run if is_accepted(mutant)], [])

    def test_a_loop_cannot_jump_over_a_round_that_is_blocked(self) -> None:
        script = self.certificate(SAMPLES / 'retry-counter.pnml')
        blocked = script.replace('(< v0 1000000)', '(and (< v0 1000000) (distinct v0 7))', 1)
        for rounds in ('999999', '5'):
            self.assertFalse(is_accepted(blocked.replace('() Int 999999)', f'() Int {rounds})')))
