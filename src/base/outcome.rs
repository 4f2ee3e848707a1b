//! Three-valued truth.

/// Whether a check or property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It holds.
    Holds,
    /// It does not hold.
    Fails,
    /// A limit was reached, or the question is beyond what can be decided.
    Unknown,
}

impl Outcome {
    /// `holds`, `fails` or `unknown`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        }
    }

    pub(crate) fn of(truth: bool) -> Self {
        if truth { Self::Holds } else { Self::Fails }
    }

    pub(crate) fn is_known(self) -> bool {
        self != Self::Unknown
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Holds => Self::Fails,
            Self::Fails => Self::Holds,
            Self::Unknown => Self::Unknown,
        }
    }

    /// `self` if it is `kept`, and else unknown.
    pub(crate) fn only(self, kept: Self) -> Self {
        if self == kept { self } else { Self::Unknown }
    }

    /// Conjunction in three-valued logic: one failure decides it, even beside unknowns.
    pub(crate) fn all(outcomes: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::Holds;
        for outcome in outcomes {
            match outcome {
                Self::Fails => return outcome,
                Self::Unknown => all = outcome,
                Self::Holds => {}
            }
        }
        all
    }
}
