//! What is wrong with a net, and which elements are to blame. Reports render this and decide nothing themselves.

mod blame;
mod checks;

pub(crate) use self::blame::{Blame, Role, surplus};
use crate::analysis::{Answer, Cause, Check, DeadCause, GuardChange, Soundness};
use crate::base::note::{Note, NoteCode, Severity};
use crate::base::outcome::Outcome;
use crate::model::{Condition, Element, Net, Run, TransitionId, Witness};

/// The stable kind of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticCode {
    /// This check of soundness fails.
    Check(Check),
    /// Tokens can pile up without bound.
    Unbounded,
    /// A property fails.
    Property,
    /// Something was assumed, or looks suspicious.
    Note(NoteCode),
}

impl DiagnosticCode {
    /// The code in JSON and the rule in SARIF, such as `no-deadlock`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Check(Check::NoDeadlock) => "no-deadlock",
            Self::Check(Check::ProperCompletion) => "proper-completion",
            Self::Check(Check::NoDeadTransitions) => "no-dead-transitions",
            Self::Check(Check::TransitionsCanFinish) => "transitions-can-finish",
            Self::Check(Check::TransitionsCanMarkEnd) => "transitions-can-mark-end",
            Self::Check(Check::EndMarkedOnce) => "end-marked-once",
            Self::Check(Check::FinalReachable) => "final-reachable",
            Self::Unbounded => "unbounded",
            Self::Property => "property",
            Self::Note(code) => code.as_str(),
        }
    }
}

/// What a diagnostic reports, with its evidence.
#[derive(Clone, Debug)]
pub(crate) enum Problem<'r> {
    Stuck(Cause<'r>),
    /// The run marks the end with tokens left over, or marks it twice.
    Overshoot {
        check: Check,
        run: &'r Run,
    },
    /// Both runs end with the same values, and `larger` with strictly more tokens.
    Unbounded {
        smaller: &'r Run,
        larger: &'r Run,
    },
    Dead {
        transition: TransitionId,
        cause: DeadCause,
    },
    /// The transition is in no run that gets to the end.
    InNoFinishingRun {
        check: Check,
        transition: TransitionId,
    },
    /// The check fails, and no run or transition shows where.
    CheckFails(Check),
    PropertyFails {
        property: &'r str,
        counterexample: Option<&'r Run>,
    },
    Note(&'r Note),
}

impl Problem<'_> {
    fn code(&self) -> DiagnosticCode {
        match *self {
            Self::Stuck(_) => DiagnosticCode::Check(Check::NoDeadlock),
            Self::Dead { .. } => DiagnosticCode::Check(Check::NoDeadTransitions),
            Self::Overshoot { check, .. }
            | Self::InNoFinishingRun { check, .. }
            | Self::CheckFails(check) => DiagnosticCode::Check(check),
            Self::Unbounded { .. } => DiagnosticCode::Unbounded,
            Self::PropertyFails { .. } => DiagnosticCode::Property,
            Self::Note(note) => DiagnosticCode::Note(note.code),
        }
    }
}

/// One fault of a net, with the elements to blame. It displays as one line.
#[derive(Clone, Debug)]
pub struct Diagnostic<'r> {
    pub(crate) net: &'r Net,
    pub(crate) problem: Problem<'r>,
    pub(crate) blame: Blame,
    severity: Severity,
    fix: Vec<GuardChange<'r>>,
}

impl<'r> Diagnostic<'r> {
    fn error(net: &'r Net, problem: Problem<'r>, blame: Blame) -> Self {
        Self { net, problem, blame, severity: Severity::Error, fix: Vec::new() }
    }

    pub(crate) fn of_notes(net: &'r Net, notes: &'r [Note]) -> Vec<Self> {
        let names_elements = notes.iter().any(|note| note.element_names().next().is_some());
        let elements = if names_elements { Element::by_name(net) } else { Default::default() };
        let diagnostic = |note: &'r Note| {
            let blame =
                Blame::mentioning(note.element_names().filter_map(|name| elements.get(name).copied()));
            Self { severity: note.code.severity(), ..Self::error(net, Problem::Note(note), blame) }
        };
        notes.iter().map(diagnostic).collect()
    }

    /// Its stable kind.
    pub fn code(&self) -> DiagnosticCode {
        self.problem.code()
    }

    /// An error if it makes the net unsound, and a warning if the notion does not require its check.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The id of the element at fault. `None` if a limit kept it from being found.
    pub fn element(&self) -> Option<&'r str> {
        self.blame.elements().next().map(|element| element.id(self.net))
    }

    /// The ids of the other elements that take part.
    pub fn related(&self) -> Vec<&'r str> {
        self.blame.elements().skip(1).map(|element| element.id(self.net)).collect()
    }

    /// The values for which a case is stuck at the end of the witness.
    pub fn condition(&self) -> Option<Condition<'r>> {
        let Problem::Stuck(cause) = &self.problem else { return None };
        cause.example().condition()
    }

    /// A run that shows it, where one run can.
    pub fn witness(&self) -> Option<Witness<'r>> {
        let run = match &self.problem {
            Problem::Stuck(cause) => cause.example().witness().run,
            Problem::Overshoot { run, .. } | Problem::Unbounded { larger: run, .. } => run,
            Problem::PropertyFails { counterexample, .. } => (*counterexample)?,
            Problem::Dead { .. }
            | Problem::InNoFinishingRun { .. }
            | Problem::CheckFails(_)
            | Problem::Note(_) => return None,
        };
        Some(self.net.witness(run))
    }

    /// The changes of [`Soundness::fix`] that concern it. Only the whole fix is known to make the net sound.
    pub fn fix(&self) -> &[GuardChange<'r>] {
        &self.fix
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn concerns(&self, transition: TransitionId) -> bool {
        match &self.problem {
            Problem::Stuck(cause) => cause.involves(transition),
            _ => self.blame.role(Element::Transition(transition)).is_some(),
        }
    }
}

impl Soundness<'_> {
    /// The faults, each with the elements to blame: one per cause of getting stuck, per run that overshoots
    /// the end, and per transition that fails a check. At least one is an error exactly if the net is
    /// unsound.
    pub fn findings(&self) -> Vec<Diagnostic<'_>> {
        let (net, fix) = (self.net(), self.fix());
        let finding = |(problem, blame)| {
            let mut finding = Diagnostic::error(net, problem, blame);
            // Unboundedness shows that a case gets stuck or overshoots the end. Every notion that requires
            // proper completion forbids both, so that check decides the severity.
            let check = if let DiagnosticCode::Check(check) = finding.code() {
                check
            } else {
                Check::ProperCompletion
            };
            if !self.notion().checks().contains(&check) {
                finding.severity = Severity::Warning;
            }
            finding.fix =
                fix.iter().filter(|change| finding.concerns(change.transition.index)).cloned().collect();
            finding
        };
        checks::problems(net, &self.checks).into_iter().map(finding).collect()
    }
}

impl Answer<'_> {
    /// The faults that checks of soundness found, where those decided the property.
    pub(crate) fn findings(&self) -> Vec<Diagnostic<'_>> {
        let problems = checks::problems(self.net(), &self.checks).into_iter();
        problems.map(|(problem, blame)| Diagnostic::error(self.net(), problem, blame)).collect()
    }

    /// The diagnostic for the property as a whole, if it fails.
    pub(crate) fn failure(&self) -> Option<Diagnostic<'_>> {
        if self.outcome() != Outcome::Fails {
            return None;
        }
        let counterexample = self.witness().map(|witness| witness.run);
        let failing_rows = self.rows.iter().filter(|row| row.outcome == Outcome::Fails);
        let blame = match (self.findings().into_iter().next(), counterexample) {
            (Some(first), _) => first.blame,
            (None, Some(run)) => Blame::of_last_step(run),
            (None, None) => Blame::mentioning(failing_rows.map(|row| Element::Transition(row.transition))),
        };
        let problem = Problem::PropertyFails { property: self.property(), counterexample };
        Some(Diagnostic::error(self.net(), problem, blame))
    }
}
