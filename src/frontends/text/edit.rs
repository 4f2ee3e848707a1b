//! Changes to a user's text that keep its comments and its layout.

use std::collections::BTreeSet;
use std::ops::Range;

use super::parse::{Document, TransitionStatement};
use super::words::{lines, protected, spelled};
use super::write;
use crate::frontends::guard_text::{Placement, with_condition};
use crate::frontends::guards::is_trivial;
use crate::model::{
    Arcs, Edit, Editor, Formula, IsPossible, Net, NewGuard, PlaceId, Replacement, TransitionId,
};

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

#[derive(Debug)]
pub(super) struct TextEditor {
    /// The file with spaces in place of its comments.
    pub(super) code: String,
    pub(super) comments: Vec<Range<usize>>,
    pub(super) document: Document,
}

impl Editor for TextEditor {
    fn guard_text(&self, net: &Net, transition: TransitionId) -> String {
        let span = net.transition(transition).origin.guard.clone().unwrap_or_default();
        self.on_one_line(span).into_iter().map(|(c, _)| c).collect()
    }

    fn spell(&self, net: &Net, guards: &[NewGuard], is_possible: IsPossible<'_>) -> Vec<String> {
        let spell = |new: &NewGuard| {
            let mut text = self.guard_text(net, new.transition);
            if new.also != Formula::TRUE {
                text = with_condition(&text, &write::guard(net, &new.also));
            }
            match new.otherwise {
                Formula::Constant(false) => text,
                Formula::Constant(true) => self.trivial_guard(net).to_owned(),
                _ => Placement::of(net, new, &text, is_possible)
                    .join(&text, &write::guard(net, &new.otherwise)),
            }
        };
        guards.iter().map(spell).collect()
    }

    fn replacements(&self, net: &Net, edits: &[Edit]) -> Vec<Replacement> {
        let mut draft = Draft { net, file: self, replacements: Vec::new() };
        let mut removed = BTreeSet::new();
        for edit in edits {
            let declaration_end = |index: usize| self.document.variables[index].end;
            match *edit {
                Edit::SetGuard(transition, ref text) if is_trivial(text) => draft.remove_guard(transition),
                Edit::SetGuard(transition, ref text) => draft.set_guard(transition, &protected(text)),
                Edit::RemoveTransition(transition) => {
                    removed.insert(transition);
                    draft.remove_statement(&self.document.transitions[transition.index()].span);
                }
                // A place without a `place` statement disappears when its arcs are removed.
                Edit::RemovePlace(place) => {
                    if let Some(statement) = self.document.places.get(place.index()) {
                        draft.remove_statement(&statement.span);
                    }
                }
                Edit::StateInitialValue(id) => {
                    if let Some(value) = net.variable(id).initial() {
                        draft.insert(
                            declaration_end(id.index()),
                            format!(" = {}", write::value(net.variable(id), value)),
                        );
                    }
                }
                Edit::StateStrings(id) => {
                    draft.insert(declaration_end(id.index()), write::choices(net.variable(id)))
                }
                // Every variable is declared, and no other tool reads this format.
                Edit::DeclareVariables | Edit::IdentifyTransitions => {}
            }
        }
        if !removed.is_empty() {
            draft.keep_numbered_ids(&removed);
            draft.keep_named_places(&removed);
        }
        draft.replacements
    }
}

impl TextEditor {
    /// The characters of a guard with their offsets. One space stands for a line break and the blanks around it.
    fn on_one_line(&self, guard: Range<usize>) -> Vec<(char, Range<usize>)> {
        let mut characters: Vec<(char, Range<usize>)> = Vec::new();
        for (offset, line) in lines(&self.code[guard.clone()]).filter(|(_, line)| !line.trim().is_empty()) {
            let start = guard.start + offset + line.len() - line.trim_start().len();
            if let Some((_, last)) = characters.last() {
                characters.push((' ', last.end..start));
            }
            characters
                .extend(line.trim().char_indices().map(|(at, c)| (c, start + at..start + at + c.len_utf8())));
        }
        characters
    }
}

struct Draft<'a> {
    net: &'a Net,
    file: &'a TextEditor,
    replacements: Vec<Replacement>,
}

impl<'a> Draft<'a> {
    fn text(&self) -> &'a str {
        &self.net.source.text
    }

    fn statement(&self, transition: TransitionId) -> &'a TransitionStatement {
        &self.file.document.transitions[transition.index()]
    }

    fn line_start(&self, offset: usize) -> usize {
        self.text()[..offset].rfind(LINE_BREAKS).map_or(0, |at| at + 1)
    }

    fn line_break(&self) -> &'static str {
        let first = self.text().find(LINE_BREAKS);
        if first.is_some_and(|at| self.text()[at..].starts_with("\r\n")) { "\r\n" } else { "\n" }
    }

    fn insert(&mut self, at: usize, text: String) {
        if !text.is_empty() {
            self.replacements.push(Replacement { range: at..at, text });
        }
    }

    /// Adds a line before a statement, indented like it.
    fn insert_line(&mut self, statement: &Range<usize>, line: &str) {
        let start = self.line_start(statement.start);
        self.insert(start, format!("{}{line}{}", &self.text()[start..statement.start], self.line_break()));
    }

    /// The comments in `range` move to lines of their own, before the statement.
    fn replace(&mut self, statement: &Range<usize>, range: Range<usize>, text: String) {
        let comments = &self.file.comments;
        let first = comments.partition_point(|comment| comment.start < range.start);
        for comment in comments[first..].iter().take_while(|comment| comment.start < range.end) {
            self.insert_line(statement, &self.text()[comment.clone()]);
        }
        self.replacements.push(Replacement { range, text });
    }

    fn remove_statement(&mut self, statement: &Range<usize>) {
        let rest = &self.text()[statement.end..];
        let line_end = rest
            .find(LINE_BREAKS)
            .map_or(rest.len(), |at| at + 1 + usize::from(rest[at..].starts_with("\r\n")));
        self.replace(statement, self.line_start(statement.start)..statement.end + line_end, String::new());
    }

    /// Keeps the bytes of the prefix and suffix that the old and the new guard share.
    fn set_guard(&mut self, transition: TransitionId, new: &str) {
        let statement = self.statement(transition);
        let Some(guard) = &statement.guard else {
            return self.insert(statement.before_writes, format!("  if {new}"));
        };
        if let Some((before, after)) = new.split_once(&self.file.guard_text(self.net, transition)) {
            self.insert(guard.condition.start, before.to_owned());
            return self.insert(guard.condition.end, after.to_owned());
        }
        let old = self.file.on_one_line(guard.condition.clone());
        let (mut changed, mut middle) = (&old[..], new);
        while let Some(rest) = changed.first().and_then(|(c, _)| middle.strip_prefix(*c)) {
            (changed, middle) = (&changed[1..], rest);
        }
        let start = changed.first().map_or(guard.condition.end, |(_, span)| span.start);
        while let Some(rest) = changed.last().and_then(|(c, _)| middle.strip_suffix(*c)) {
            (changed, middle) = (&changed[..changed.len() - 1], rest);
        }
        let end = changed.last().map_or(start, |(_, span)| span.end);
        self.replace(&statement.span, start..end, middle.to_owned());
    }

    fn remove_guard(&mut self, transition: TransitionId) {
        let statement = self.statement(transition);
        let Some(guard) = &statement.guard else { return };
        let unlisted: Vec<String> = self.net.unlisted_writes(transition).map(write::variable_name).collect();
        let mut clause = String::new();
        if !unlisted.is_empty() {
            match statement.writes.last() {
                Some(last) => self.insert(last.span.end, format!(", {}", unlisted.join(", "))),
                None => clause = format!("  writes {}", unlisted.join(", ")),
            }
        }
        self.replace(&statement.span, guard.start..guard.condition.end, clause);
    }

    /// Transitions that share a label are numbered in order, so a removal would change the ids of the others.
    fn keep_numbered_ids(&mut self, removed: &BTreeSet<TransitionId>) {
        for transition in self.net.transition_ids().filter(|id| !removed.contains(id)) {
            let (statement, id) = (self.statement(transition), &self.net.transition(transition).id);
            if statement.id.is_none() && *id != statement.label.text {
                self.insert(statement.label.span.end, format!(" as {}", spelled(id)));
            }
        }
    }

    /// Declares each place that is still named, and that only the `removed` transitions had brought into the net.
    fn keep_named_places(&mut self, removed: &BTreeSet<TransitionId>) {
        let (net, document) = (self.net, &self.file.document);
        let staying =
            net.transition_ids().filter(|id| !removed.contains(id)).map(|id| &net.transition(id).arcs);
        let mut present: BTreeSet<PlaceId> = staying.clone().flat_map(write::flow_places).collect();
        let in_markings =
            document.initial.iter().chain(&document.finals).flatten().map(|(word, _)| word.text.as_str());
        let in_arcs = staying.flat_map(Arcs::places).map(|place| net.place(place).id.as_str());
        let named: BTreeSet<&str> = in_markings.chain(in_arcs).collect();
        for &transition in removed {
            for place in write::flow_places(&net.transition(transition).arcs) {
                let id = net.place(place).id.as_str();
                if named.contains(id) && place.index() >= document.places.len() && present.insert(place) {
                    self.insert_line(&self.statement(transition).span, &format!("place {}", spelled(id)));
                }
            }
        }
    }
}
