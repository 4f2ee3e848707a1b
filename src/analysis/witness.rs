//! A run as the library's users see it.

use crate::base::number::Number;
use crate::model::{Net, Run, Value};

/// A concrete run of the net. It was fired step by step before it was handed out.
#[derive(Clone, Copy, Debug)]
pub struct Witness<'r> {
    pub(crate) net: &'r Net,
    pub(crate) run: &'r Run,
}

impl<'r> Witness<'r> {
    /// How many steps it has, with all rounds of its loops.
    pub fn length(&self) -> Number {
        self.run.length()
    }

    /// The ids of the transitions in order. A loop in a run of more than 10,000 steps appears once.
    pub fn transitions(&self) -> Vec<&'r str> {
        self.run
            .segments
            .iter()
            .flat_map(|segment| segment.steps())
            .map(|step| self.net.transition(step.transition).id.as_str())
            .collect()
    }

    /// The value that a variable has at the end.
    pub fn last_value(&self, variable: &str) -> Option<Value> {
        let index =
            self.net.declared().iter().position(|own| own.name == variable || own.spelling == variable)?;
        self.run.end().values.into_iter().nth(index)
    }
}
