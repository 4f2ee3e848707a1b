//! CTL*_f properties, their maps, and the templates that stand for some.

mod answer;
mod check;
mod deciding;
mod endless;
mod explanation;
mod maps;
mod rows;
mod shape;
mod templates;

pub use answer::Answer;
pub(super) use shape::reachability_question;
pub use templates::Template;
