//! The names of the Declare templates.

/// Declare's three strengths of an ordering rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    /// Anything may happen between the two activities.
    Eventually,
    /// The activity that triggers the rule may not occur again between them.
    Alternate,
    /// One activity directly follows the other.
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

    /// How many activities the rule takes.
    pub(super) fn activities(self) -> usize {
        if matches!(self, Self::Existence | Self::Absence) { 1 } else { 2 }
    }
}
