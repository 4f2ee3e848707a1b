//! The statements of a file, with the span of each part.

use std::ops::Range;

use super::words::{CLAUSES_AFTER_GUARD, Cursor, Word, lines, statements, syntax_error};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::text::did_you_mean;
use crate::frontends::data::{Declaration, DeclaredStart, StringDomain};
use crate::model::{Marking, Sort};

const STATEMENTS: [&str; 5] = ["net", "var", "place", "initial", "final"];
const TYPES: [&str; 5] = ["integer", "real", "boolean", "string", "date"];
const TRANSITION_SHAPE: &str = "write a transition as `Label: from -> to if GUARD writes x`";

/// Places with numbers of tokens.
pub(super) type Tokens = Vec<(Word, u64)>;

#[derive(Debug, Default)]
pub(super) struct Document {
    pub(super) title: Option<Word>,
    pub(super) variables: Vec<VariableStatement>,
    pub(super) places: Vec<PlaceStatement>,
    pub(super) initial: Option<Tokens>,
    pub(super) finals: Vec<Tokens>,
    /// Where `final sinks` stands.
    pub(super) final_sinks: Option<Range<usize>>,
    pub(super) transitions: Vec<TransitionStatement>,
}

#[derive(Debug)]
pub(super) struct VariableStatement {
    pub(super) declaration: Declaration,
    pub(super) end: usize,
}

#[derive(Debug)]
pub(super) struct PlaceStatement {
    pub(super) span: Range<usize>,
    pub(super) name: Word,
    pub(super) id: Option<Word>,
    pub(super) capacity: Option<u64>,
}

#[derive(Debug)]
pub(super) struct TransitionStatement {
    pub(super) span: Range<usize>,
    pub(super) is_silent: bool,
    pub(super) label: Word,
    pub(super) id: Option<Word>,
    pub(super) inputs: Tokens,
    pub(super) outputs: Tokens,
    pub(super) inhibitors: Tokens,
    pub(super) resets: Vec<Word>,
    pub(super) guard: Option<GuardClause>,
    pub(super) writes: Vec<Word>,
    /// Where a new guard goes: before `writes`, or else at the end.
    pub(super) before_writes: usize,
}

#[derive(Debug)]
pub(super) struct GuardClause {
    /// Where the word before `if` ends.
    pub(super) start: usize,
    pub(super) condition: Range<usize>,
}

/// Whether the first statement is one of this format, though it may be faulty.
pub(in crate::frontends) fn begins_like_a_net(text: &str) -> bool {
    let mut code =
        lines(text).map(|(_, line)| line.trim()).filter(|line| !line.is_empty() && !line.starts_with('#'));
    code.next().is_some_and(|line| {
        let is_transition = line.split_once(':').is_some_and(|(_, arcs)| arcs.contains("->"));
        is_transition || line.split_whitespace().next().is_some_and(|word| STATEMENTS.contains(&word))
    })
}

pub(super) fn document(code: &str, budget: &Budget) -> Result<Document, Error> {
    let mut document = Document::default();
    for span in statements(code) {
        budget.spend(span.len())?;
        document.add(Cursor::new(code, &span), span)?;
    }
    Ok(document)
}

impl Document {
    fn add(&mut self, start: Cursor<'_>, span: Range<usize>) -> Result<(), Error> {
        let (mut cursor, keyword) = (start, start.word());
        // A transition may have a keyword as its label.
        let is_keyword =
            STATEMENTS.contains(&keyword) && cursor.eat(keyword) && cursor.word() != "as" && !cursor.eat(":");
        if !is_keyword {
            self.transitions.push(transition(start, span)?);
            return Ok(());
        }
        let repeated = |remedy: &str| {
            syntax_error(span.clone(), format!("`{keyword}` stands twice in the file"), remedy)
        };
        let remedy = match keyword {
            "net" => {
                if self.title.replace(cursor.expect_name("the name of the net")?).is_some() {
                    return Err(repeated("give each net a file of its own"));
                }
                "put a name with spaces in double quotes"
            }
            "var" => {
                self.variables.push(VariableStatement { declaration: variable(&mut cursor)?, end: span.end });
                "after the type come only `>= MIN`, `<= MAX`, `in [\"a\", \"b\"]` and `= VALUE`, each once"
            }
            "place" => {
                self.places.push(place(&mut cursor, span.clone())?);
                "write one place per line, as `place NAME as ID capacity N`"
            }
            "initial" => {
                if self.initial.replace(marking(&mut cursor)?).is_some() {
                    return Err(repeated("list all marked places in one statement, as in `initial a, 2*b`"));
                }
                "put commas between the places, and a name with spaces in double quotes"
            }
            _ => {
                if cursor.eat("sinks") {
                    self.final_sinks = Some(span.clone());
                } else {
                    self.finals.push(marking(&mut cursor)?);
                }
                "put commas between the places, and a name with spaces in double quotes"
            }
        };
        cursor.expect_end(remedy)
    }
}

fn variable(cursor: &mut Cursor<'_>) -> Result<Declaration, Error> {
    let name = cursor.expect_name("the name of a variable")?;
    cursor.expect(":", "declare one variable per line, as in `var amount: real`; a name with punctuation goes in double quotes")?;
    let type_name = cursor.word();
    let sort = Sort::named(type_name)
        .ok_or_else(|| cursor.expected("a type", &format!("use one of {}", TYPES.join(", "))))?;
    cursor.eat(type_name);
    let mut declaration = Declaration {
        name: name.text,
        sort: Some(sort),
        nullable: cursor.eat("?"),
        span: name.span,
        ..Declaration::default()
    };
    loop {
        let start = cursor.at;
        let is_allowed = if declaration.min.is_none() && cursor.eat(">=") {
            declaration.min = Some(cursor.value()?.text);
            sort.is_numeric()
        } else if declaration.max.is_none() && cursor.eat("<=") {
            declaration.max = Some(cursor.value()?.text);
            sort.is_numeric()
        } else if declaration.strings == StringDomain::Unstated && cursor.eat("in") {
            declaration.strings =
                if cursor.eat("any") { StringDomain::Any } else { StringDomain::Choices(choices(cursor)?) };
            sort == Sort::String
        } else if declaration.start == DeclaredStart::Unstated && cursor.eat("=") {
            declaration.start = declared_start(sort, declaration.nullable, cursor.value()?)?;
            true
        } else {
            return Ok(declaration);
        };
        if !is_allowed {
            let message = format!("this does not apply to a variable of type {}", sort.as_str());
            return Err(syntax_error(
                start..cursor.previous_end,
                message,
                "numbers and dates have bounds, and strings have `in`",
            ));
        }
    }
}

fn choices(cursor: &mut Cursor<'_>) -> Result<Vec<String>, Error> {
    let remedy = "list the values as in `in [\"gold\", \"silver\"]`";
    cursor.expect("[", remedy)?;
    let values = list(cursor, Cursor::value)?;
    cursor.expect("]", remedy)?;
    match values.iter().find(|value| !value.is_quoted) {
        Some(bare) => Err(syntax_error(bare.span.clone(), "expected a string", remedy)),
        None => Ok(values
            .into_iter()
            .map(|value| value.text)
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()),
    }
}

fn declared_start(sort: Sort, is_nullable: bool, value: Word) -> Result<DeclaredStart, Error> {
    match (value.is_quoted, value.text.as_str()) {
        (false, "any") => Ok(DeclaredStart::Any),
        (false, "null") if is_nullable => Ok(DeclaredStart::Null),
        (false, "null") => {
            let remedy = format!("write the type as `{}?`", sort.as_str());
            Err(syntax_error(value.span, "this variable cannot be null", remedy))
        }
        (false, text) if sort == Sort::String => {
            Err(syntax_error(value.span, "expected a string", format!("write \"{text}\"")))
        }
        (_, text) if sort.value(text).is_none() => Err(syntax_error(
            value.span,
            format!("this is no {}", sort.as_str()),
            "give a value of the variable's type, or `any`",
        )),
        _ => Ok(DeclaredStart::Value(value.text)),
    }
}

fn place(cursor: &mut Cursor<'_>, span: Range<usize>) -> Result<PlaceStatement, Error> {
    let name = cursor.expect_name("the name of a place")?;
    let id = id(cursor)?;
    let capacity = if cursor.eat("capacity") { Some(token_count(&cursor.value()?)?) } else { None };
    Ok(PlaceStatement { span, name, id, capacity })
}

fn id(cursor: &mut Cursor<'_>) -> Result<Option<Word>, Error> {
    if cursor.eat("as") { cursor.expect_name("an id").map(Some) } else { Ok(None) }
}

fn token_count(word: &Word) -> Result<u64, Error> {
    word.text.parse().ok().filter(|count| (1..=Marking::MAX_TOKENS).contains(count)).ok_or_else(|| {
        let remedy = format!("write a whole number from 1 to {}", Marking::MAX_TOKENS);
        syntax_error(word.span.clone(), "this is no number of tokens", remedy)
    })
}

fn list<'t, T>(
    cursor: &mut Cursor<'t>,
    item: impl Fn(&mut Cursor<'t>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let mut items = vec![item(cursor)?];
    while cursor.eat(",") {
        items.push(item(cursor)?);
    }
    Ok(items)
}

/// `p`, or `2*p`.
fn weighted_place(cursor: &mut Cursor<'_>) -> Result<(Word, u64), Error> {
    let first = cursor.expect_name("a place")?;
    if cursor.eat("*") {
        let count = token_count(&first)?;
        Ok((cursor.expect_name("a place")?, count))
    } else {
        Ok((first, 1))
    }
}

fn marking(cursor: &mut Cursor<'_>) -> Result<Tokens, Error> {
    if cursor.eat("none") { Ok(Vec::new()) } else { list(cursor, weighted_place) }
}

fn transition(mut cursor: Cursor<'_>, span: Range<usize>) -> Result<TransitionStatement, Error> {
    if CLAUSES_AFTER_GUARD.contains(&cursor.word())
        || cursor.word() == "if"
        || cursor.rest().starts_with(['&', '|'])
    {
        let remedy =
            "indent a line that continues a transition; a label that is a keyword goes in double quotes";
        return Err(cursor.expected("a statement", remedy));
    }
    let is_silent = cursor.eat("silent");
    let label = cursor.expect_name("a statement, or the label of a transition")?;
    let id = id(&mut cursor)?;
    if !cursor.eat(":") {
        let remedy = if label.is_quoted || is_silent || cursor.rest().contains("->") {
            format!("{TRANSITION_SHAPE}, and a label with spaces in double quotes")
        } else if cursor.rest().starts_with(['<', '>', '=', '!', '\'']) {
            "indent a line that continues a transition".to_owned()
        } else {
            did_you_mean(&label.text, STATEMENTS, TRANSITION_SHAPE)
        };
        return Err(cursor.expected("`:` after the label of a transition", &remedy));
    }
    let inputs = marking(&mut cursor)?;
    cursor.expect(
        "->",
        "put commas between places and `->` before the outputs; a name with spaces goes in double quotes",
    )?;
    let outputs = marking(&mut cursor)?;
    let mut statement = TransitionStatement {
        before_writes: span.end,
        span,
        is_silent,
        label,
        id,
        inputs,
        outputs,
        inhibitors: Vec::new(),
        resets: Vec::new(),
        guard: None,
        writes: Vec::new(),
    };
    loop {
        let start = cursor.previous_end;
        if statement.guard.is_none() && cursor.eat("if") {
            let (before, condition) = (cursor, cursor.guard());
            if condition.is_empty() {
                return Err(before.expected("a guard", "write a condition, or remove `if`"));
            }
            statement.guard = Some(GuardClause { start, condition });
        } else if statement.writes.is_empty() && cursor.eat("writes") {
            statement.before_writes = start;
            statement.writes = list(&mut cursor, |cursor| cursor.expect_name("a variable"))?;
        } else if statement.inhibitors.is_empty() && cursor.eat("unless") {
            statement.inhibitors = list(&mut cursor, weighted_place)?;
        } else if statement.resets.is_empty() && cursor.eat("resets") {
            statement.resets = list(&mut cursor, |cursor| cursor.expect_name("a place"))?;
        } else {
            return cursor.expect_end(remedy_after_places(cursor.rest())).map(|()| statement);
        }
    }
}

fn remedy_after_places(rest: &str) -> &'static str {
    match rest.chars().next() {
        Some('[' | '(') => "a guard follows `if`, as in `if amount > 0`",
        Some('/' | ';' | '%') => "a comment begins with `#`",
        Some('\'') => "`writes` names its variables without primes",
        Some('-' | '.') => "put a name with punctuation in double quotes",
        _ if rest.contains(['<', '>', '=']) => "a guard follows `if`, as in `if amount > 0`",
        _ => {
            "put commas between names; after the places come only `if`, `writes`, `unless` and `resets`, each once"
        }
    }
}
