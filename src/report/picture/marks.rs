//! How a drawing shows the elements that are to blame.

use crate::analysis::Role;

#[derive(Clone, Copy)]
pub(in crate::report) struct Mark {
    /// The CSS class, as defined in `net.css`.
    pub(in crate::report) class: &'static str,
    /// The text on the badge.
    pub(in crate::report) label: &'static str,
}

impl From<Role> for Mark {
    fn from(role: Role) -> Self {
        let (class, label) = match role {
            Role::Blocks => ("blocks", "blocks"),
            Role::Stuck => ("stuck", "stuck"),
            Role::Surplus => ("surplus", "surplus"),
            Role::Dead => ("dead", "dead"),
            Role::InNoFinishingRun => ("dead", "never finishes"),
            Role::Unreached => ("dead", "unreached"),
            Role::LastStep => ("blocks", "last step"),
            Role::Mentioned => ("blocks", "see note"),
        };
        Self { class, label }
    }
}
