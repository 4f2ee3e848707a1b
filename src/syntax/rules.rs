//! The names of the Declare templates.

/// How closely the second activity is tied to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    Eventually,
    Alternate,
    Chain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Existence,
    Absence,
    RespondedExistence,
    Coexistence,
    NotCoexistence,
    Response(Tie),
    Precedence(Tie),
    Succession(Tie),
    NotSuccession,
    NotChainSuccession,
}

impl Rule {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let tied = |tie: Tie, rest: &str| match rest {
            "response" => Some(Self::Response(tie)),
            "precedence" => Some(Self::Precedence(tie)),
            "succession" => Some(Self::Succession(tie)),
            _ => None,
        };
        match name.as_str() {
            "existence" => Some(Self::Existence),
            "absence" => Some(Self::Absence),
            "responded_existence" => Some(Self::RespondedExistence),
            "coexistence" => Some(Self::Coexistence),
            "not_coexistence" => Some(Self::NotCoexistence),
            "not_succession" => Some(Self::NotSuccession),
            "not_chain_succession" | "chain_not_succession" => Some(Self::NotChainSuccession),
            other => match other.split_once('_') {
                Some(("chain", rest)) => tied(Tie::Chain, rest),
                Some(("alternate", rest)) => tied(Tie::Alternate, rest),
                _ => tied(Tie::Eventually, other),
            },
        }
    }

    pub(super) fn activities(self) -> usize {
        if matches!(self, Self::Existence | Self::Absence) { 1 } else { 2 }
    }
}
