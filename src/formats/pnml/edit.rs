//! Small changes to a user's PNML text that leave every other byte alone.

use std::ops::Range;

use quick_xml::escape::{escape, unescape};

use crate::model::print::{Printer, Reader};
use crate::model::{Formula, Net, Spelling, TransitionId, VariableId};

/// The most alternatives that a guard is multiplied out to, to keep it free of parentheses.
const MAX_ALTERNATIVES: usize = 64;

/// Whether some values may satisfy a formula.
pub(crate) type IsPossible<'a> = &'a mut dyn FnMut(&Formula) -> bool;

pub(crate) struct Editor<'n> {
    net: &'n Net,
    edits: Vec<(Range<usize>, String)>,
}

impl<'n> Editor<'n> {
    pub(crate) fn new(net: &'n Net) -> Self {
        Self { net, edits: Vec::new() }
    }

    /// The text of a transition's guard attribute; empty if it has none.
    pub(crate) fn guard_text(&self, transition: TransitionId) -> String {
        let raw = self
            .net
            .transition(transition)
            .origin
            .guard
            .clone()
            .map_or("", |range| &self.net.source.text[range]);
        unescape(raw).map_or_else(|_| raw.to_owned(), Into::into)
    }

    /// Adds `condition` to a guard, in the file's own spelling. Returns the new text of the attribute.
    pub(crate) fn strengthen(
        &mut self,
        transition: TransitionId,
        condition: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let (before, origin) = (self.guard_text(transition), &self.net.transition(transition).origin);
        let after = self.conjunction(before.trim(), transition, condition, is_possible);
        match origin.guard.clone() {
            Some(range) => {
                self.edits.push((range.clone(), escaped(&after, self.net.source.text.as_bytes()[range.end])))
            }
            None => self.add_attribute(origin.element.start, "guard", &after),
        }
        after
    }

    /// Gives a variable the value that it starts with as an attribute. Returns whether it has a declaration.
    pub(crate) fn write_out_initial_value(&mut self, variable: VariableId) -> bool {
        let variable = self.net.variable(variable);
        let value = variable.start.value().filter(|_| variable.origin > 0);
        value.inspect(|value| self.add_attribute(variable.origin, "initialValue", &value.plain())).is_some()
    }

    fn add_attribute(&mut self, element: usize, name: &str, value: &str) {
        let at = element
            + self.net.source.text[element..]
                .find(|c: char| c.is_whitespace() || c == '>' || c == '/')
                .unwrap_or(0);
        self.edits.push((at..at, format!(" {name}=\"{}\"", escaped(value, b'"'))));
    }

    fn conjunction(
        &self,
        before: &str,
        transition: TransitionId,
        condition: &Formula,
        is_possible: IsPossible<'_>,
    ) -> String {
        let (spelling, guard) = (self.net.source.spelling, &self.net.transition(transition).guard);
        let printer = Printer { net: self.net, reader: Reader::Tool(spelling) };
        if spelling == Spelling::Suffixes
            && !before.contains('(')
            && let Some(alternatives) = multiplied_out(condition)
        {
            let old: Vec<&str> =
                if before.contains('"') { vec![before] } else { before.split("||").map(str::trim).collect() };
            if old.len() == guard.disjuncts().len() && old.len() * alternatives.len() <= MAX_ALTERNATIVES {
                let mut products = Vec::new();
                for (text, formula) in old.into_iter().zip(guard.disjuncts()) {
                    let mut fits = |other: Formula| is_possible(&Formula::all([formula.clone(), other]));
                    if !fits(condition.clone().negated()) {
                        products.push(text.to_owned());
                        continue;
                    }
                    products.extend(
                        alternatives
                            .iter()
                            .filter(|&new| fits(new.clone()))
                            .map(|new| and(text, &printer.formula(new))),
                    );
                }
                if !products.is_empty() {
                    return products.join(" || ");
                }
            }
        }
        let added = printer.formula(condition);
        if before.contains("post:") {
            let names_new_value = !condition.variables(crate::model::Time::New).is_empty();
            return if names_new_value {
                format!("{before}; {added}")
            } else {
                format!("pre: {added} | {before}")
            };
        }
        if before.starts_with("pre: ") {
            return format!("{before} | pre: {added}");
        }
        if is_trivial(before) { added } else { format!("{} && {}", operand(before), operand(&added)) }
    }

    /// Removes a transition with its arcs.
    pub(crate) fn remove(&mut self, transition: TransitionId) {
        let (text, origin) = (&self.net.source.text, &self.net.transition(transition).origin);
        for range in origin.attachments.iter().chain([&origin.element]) {
            // The indentation before an element goes with it.
            let start = text[..range.start].trim_end_matches([' ', '\t', '\r', '\n']).len();
            self.edits.push((start..range.end, String::new()));
        }
    }

    pub(crate) fn finish(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| range.start);
        let (source, mut text, mut copied) = (&self.net.source.text, String::new(), 0);
        for (range, replacement) in self.edits {
            if range.start >= copied {
                text += &source[copied..range.start];
                text += &replacement;
                copied = range.end;
            }
        }
        text + &source[copied..]
    }
}

/// The declared encoding may be narrower than the one that the text is stored with, so only ASCII is written.
fn escaped(value: &str, quote: u8) -> String {
    let text = if quote == b'"' { escape(value).replace("&apos;", "'") } else { escape(value).into_owned() };
    text.chars().map(|c| if c.is_ascii() { c.to_string() } else { format!("&#{};", u32::from(c)) }).collect()
}

/// The text as an operand of `&&`: in parentheses, unless it plainly has no alternatives at its top.
fn operand(text: &str) -> String {
    let (mut depth, mut in_string, mut top) = (0_isize, false, String::new());
    for c in text.chars() {
        in_string ^= c == '"';
        depth += if in_string { 0 } else { isize::from(c == '(') - isize::from(c == ')') };
        top.extend((depth == 0 && !in_string).then_some(c.to_ascii_lowercase()));
    }
    let has_alternatives = top.contains('|')
        || top.split(|c: char| !c.is_alphabetic()).any(|word| ["or", "not"].contains(&word));
    if has_alternatives || text.contains('\\') { format!("({text})") } else { text.to_owned() }
}

fn is_trivial(guard: &str) -> bool {
    guard.is_empty() || guard.eq_ignore_ascii_case("true")
}

fn and(old: &str, new: &str) -> String {
    if is_trivial(old) { new.to_owned() } else { format!("{old} && {new}") }
}

/// The alternatives of `formula`, each a conjunction of literals, unless they are too many.
fn multiplied_out(formula: &Formula) -> Option<Vec<Formula>> {
    let alternatives = match formula {
        Formula::Or(operands) => operands.iter().map(multiplied_out).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(operands) => operands.iter().try_fold(vec![Formula::TRUE], |products, operand| {
            let factors = multiplied_out(operand)?;
            let products = products.iter().flat_map(|product| {
                factors.iter().map(|factor| Formula::all([product.clone(), factor.clone()]))
            });
            Some(products.collect::<Vec<_>>()).filter(|products| products.len() <= MAX_ALTERNATIVES)
        })?,
        literal => vec![literal.clone()],
    };
    (alternatives.len() <= MAX_ALTERNATIVES).then_some(alternatives)
}
