"""Z3 and cvc5 check our certificates with no help from us."""
import subprocess
import sys
from pathlib import Path

import cvc5
from harness import CORPUS, ROWS, SAMPLES, WithFolder, needs_corpus, run


def z3_answers(script: Path) -> set[str]:
    z3 = Path(sys.executable).with_name('z3')
    return set(subprocess.run([z3, '-T:120', script], capture_output=True, text=True, check=False).stdout.split('\n')) - {''}


def cvc5_answers(script: Path) -> set[str]:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption('incremental', 'true')
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(script))
    answers = set()
    while not (command := parser.nextCommand()).isNull():
        answers.add(command.invoke(solver, parser.getSymbolManager()).strip())
    return answers - {''}


class Certificates(WithFolder):
    def certificate(self, net: Path) -> Path:
        script = self.folder / f'{net.name}.smt2'
        run('soundness', net, '--certificate', script)
        return script

    @needs_corpus
    def test_z3_accepts_every_bounded_benchmark(self) -> None:
        for row in ROWS:
            if row['file'].startswith('benchmarks/') and row.get('bounded', True):
                with self.subTest(row['file']):
                    self.assertEqual(z3_answers(self.certificate(CORPUS / row['file'])), {'unsat'})

    def test_z3_accepts_every_sample(self) -> None:
        for sample in [*SAMPLES.glob('*.pnml'), *SAMPLES.glob('*.json')]:
            with self.subTest(sample.name):
                self.assertEqual(z3_answers(self.certificate(sample)), {'unsat'})

    @needs_corpus
    def test_cvc5_accepts_them_too(self) -> None:
        names = ['road-fines-normative.pnml', 'hospital-billing.pnml', 'package-handling.pnmlx', 'whiteboard-discharge.pnmlx']
        for net in [*(CORPUS / 'benchmarks' / name for name in names), SAMPLES / 'retry-counter.pnml', SAMPLES / 'bounded-by-data.pnml']:
            with self.subTest(net.name):
                self.assertEqual(cvc5_answers(self.certificate(net)), {'unsat'})

    def test_both_accept_a_case_that_is_stuck_with_null(self) -> None:
        script = self.certificate(SAMPLES.parent / 'tests/cases/nullable.pnml')
        self.assertEqual(z3_answers(script) | cvc5_answers(script), {'unsat'})

    def test_a_tampered_certificate_is_rejected(self) -> None:
        script = self.certificate(SAMPLES / 'parallel-checks.pnml')
        script.write_text(script.read_text().replace('(> v0 0)', '(> v0 1)', 1))
        self.assertIn('sat', z3_answers(script))
        self.assertIn('sat', cvc5_answers(script))

    @needs_corpus
    def test_properties_have_certificates(self) -> None:
        contest = CORPUS / 'contest'
        questions = [
            (SAMPLES / 'order.pnml', 'A G (final -> amount > 0)'),
            (SAMPLES / 'order.pnml', 'E F amount > 5'),
            (SAMPLES / 'parallel-checks.pnml', 'A G !final'),
            *((contest / 'Kanban-PT-00005.pnml.gz', line.partition(':')[2]) for line in (contest / 'Kanban-PT-00005.ctl').read_text().splitlines()[:16]),
        ]
        for number, (net, formula) in enumerate(questions):
            with self.subTest(formula):
                script = self.folder / f'{number}.smt2'
                self.assertEqual(run('check', net, formula, '--certificate', script)['certificate']['state'], 'written')
                self.assertEqual(z3_answers(script), {'unsat'})

    def test_z3_accepts_the_proofs_of_everyday_arithmetic(self) -> None:
        for net in sorted((SAMPLES.parent / 'tests/cases/arithmetic').glob('*.pnml')):
            with self.subTest(net.name):
                self.assertEqual(z3_answers(self.certificate(net)), {'unsat'})

    def test_a_rank_that_does_not_fall_is_rejected(self) -> None:
        script = self.certificate(SAMPLES.parent / 'tests/cases/arithmetic/instalments-rate-real.pnml')
        steps, proof = script.read_text().split('(declare-const round Int)')
        script.write_text(f"{steps.replace('(> w1 0.0)', '(>= w1 0.0)', 1)}(declare-const round Int){proof}")
        self.assertIn('sat', z3_answers(script))
