//! An operator-precedence parser for both languages.

use std::borrow::Cow;

use super::rules::Rule;
use super::scanner::{Scanner, syntax_error};
use super::tree::{Binary, Function, Modality, Node, NodeId, Relation, Temporal, Tree};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{MAX_GUARD_SIZE, MAX_OPERATOR_DEPTH, MAX_PARENTHESES, MAX_PROPERTY_SIZE};

/// A Declare rule expands into at most this many nested operators, which count towards the depth limit.
const RULE_HEIGHT: u32 = 16;

/// Parses a guard in ProM's grammar. Errors carry a span of `text`.
pub(crate) fn parse_guard(text: &str) -> Result<Tree<'_>, Error> {
    Parser::new(text, Language::Guard).parse()
}

/// Parses a property. `is_name` tells a variable or place called `F` from the operator.
pub(crate) fn parse_property<'t>(text: &'t str, is_name: &dyn Fn(&str) -> bool) -> Result<Tree<'t>, Error> {
    Parser::new(text, Language::Property(is_name)).parse()
}

#[derive(Clone, Copy)]
enum Language<'a> {
    Guard,
    Property(&'a dyn Fn(&str) -> bool),
}

/// How tightly an operator binds, from loose to tight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Implication,
    Disjunction,
    Conjunction,
    Until,
    Equality,
    Order,
    Sum,
    Product,
    Unary,
}

/// The operator's precedence, and the loosest that its right operand may have. They are equal for an operator that
/// associates to the right.
fn precedences(operator: Binary) -> (Precedence, Precedence) {
    match operator {
        Binary::Implies => (Precedence::Implication, Precedence::Implication),
        Binary::Or => (Precedence::Disjunction, Precedence::Conjunction),
        Binary::And => (Precedence::Conjunction, Precedence::Until),
        Binary::Until | Binary::Release => (Precedence::Until, Precedence::Until),
        Binary::Compare(relation) if relation.is_order() => (Precedence::Order, Precedence::Sum),
        Binary::Compare(_) => (Precedence::Equality, Precedence::Order),
        Binary::Add | Binary::Subtract => (Precedence::Sum, Precedence::Product),
        Binary::Multiply | Binary::Divide | Binary::Remainder => (Precedence::Product, Precedence::Unary),
    }
}

/// Splits a word such as `AG` into temporal operators. Returns `None` if the word contains anything else.
fn temporal_operators(mut word: &str) -> Option<Vec<Temporal>> {
    use Temporal::{All, Exists, Finally, Globally, Next, WeakNext};
    let spellings =
        [("A", All), ("E", Exists), ("X", Next), ("WX", WeakNext), ("F", Finally), ("G", Globally)];
    let mut operators = Vec::new();
    while !word.is_empty() {
        let (spelling, operator) = spellings.into_iter().find(|(spelling, _)| word.starts_with(spelling))?;
        operators.push(operator);
        word = &word[spelling.len()..];
    }
    Some(operators)
}

pub(super) struct Parser<'t, 'a> {
    pub(super) scanner: Scanner<'t>,
    language: Language<'a>,
    tree: Tree<'t>,
    /// Per node, the depth of its subtree. Later passes recurse that deep.
    heights: Vec<u32>,
    /// How many calls of [`Self::expression`] are open.
    nesting: usize,
    /// How many prefix forms are open.
    pub(super) prefix_depth: usize,
}

impl<'t, 'a> Parser<'t, 'a> {
    fn new(text: &'t str, language: Language<'a>) -> Self {
        let tree = Tree { text, nodes: Vec::new(), has_division: false };
        Self { scanner: Scanner::new(text), language, tree, heights: Vec::new(), nesting: 0, prefix_depth: 0 }
    }

    pub(super) fn is_property(&self) -> bool {
        matches!(self.language, Language::Property(_))
    }

    fn parse(mut self) -> Result<Tree<'t>, Error> {
        self.expression(Precedence::Implication)?;
        match self.scanner.peek() {
            None => Ok(self.tree),
            Some(')') => Err(self.unexpected("this `)` closes nothing", "remove it, or add the `(`")),
            Some(_) => {
                Err(self.unexpected("an operator is missing here", "join conditions with `&&` or `||`"))
            }
        }
    }

    #[cold]
    pub(super) fn unexpected(&self, message: &str, remedy: &str) -> Error {
        syntax_error(self.scanner.next_span(), message, remedy)
    }

    #[cold]
    fn too_large(&self, limit: usize, what: &str) -> Error {
        Error::new(
            ErrorCode::TooLarge,
            format!("more than {limit} {what}"),
            "split it into smaller conditions",
        )
        .at(self.scanner.next_span())
    }

    pub(super) fn push(&mut self, node: Node<'t>, start: usize) -> Result<NodeId, Error> {
        let height_above = |child: &NodeId| {
            let chained = matches!((&node, self.tree.node(*child)),
                (Node::Binary(outer @ (Binary::And | Binary::Or), ..), Node::Binary(inner, ..)) if outer == inner);
            self.heights[child.index()] + u32::from(!chained)
        };
        let height = match &node {
            Node::Not(a) | Node::Negate(a) | Node::Temporal(_, a) | Node::Action(_, _, a) => height_above(a),
            Node::Binary(_, a, b) => height_above(a).max(height_above(b)),
            Node::Rule(_, activities) => {
                let conditions = activities.iter().filter_map(|(_, condition)| condition.as_ref());
                conditions.map(height_above).max().unwrap_or(0) + RULE_HEIGHT
            }
            Node::Call(_, arguments) => arguments.iter().map(height_above).max().unwrap_or(0),
            _ => 0,
        };
        let size_limit = if self.is_property() { MAX_PROPERTY_SIZE } else { MAX_GUARD_SIZE };
        if height as usize > MAX_OPERATOR_DEPTH {
            return Err(self.too_large(MAX_OPERATOR_DEPTH, "operators inside one another"));
        }
        if self.heights.len() >= size_limit {
            return Err(self.too_large(size_limit, "operators and operands"));
        }
        self.heights.push(height);
        self.tree.has_division |= self.tree.is_division(&node);
        self.tree.nodes.push((node, start as u32..self.scanner.previous_end as u32));
        Ok(self.tree.root())
    }

    pub(super) fn expression(&mut self, loosest: Precedence) -> Result<NodeId, Error> {
        self.nesting += 1;
        if self.nesting > MAX_PARENTHESES + 1 {
            return Err(self.too_large(MAX_PARENTHESES, "levels of nesting"));
        }
        let start = self.scanner.at;
        let first = if self.scanner.eat("(") { self.parenthesised(start)? } else { self.operand()? };
        let whole = self.expression_after(first, start, loosest)?;
        self.nesting -= 1;
        Ok(whole)
    }

    /// Parses the rest of an expression whose first operand, `left`, began at `start`.
    pub(super) fn expression_after(
        &mut self,
        mut left: NodeId,
        start: usize,
        loosest: Precedence,
    ) -> Result<NodeId, Error> {
        while let Some((operator, length)) = self.infix() {
            let (precedence, of_right_operand) = precedences(operator);
            if precedence < loosest {
                break;
            }
            self.scanner.advance(length);
            let right = self.expression(of_right_operand)?;
            left = self.push(Node::Binary(operator, left, right), start)?;
        }
        Ok(left)
    }

    fn parenthesised(&mut self, open: usize) -> Result<NodeId, Error> {
        let inner = match self.prefix_form()? {
            Some(inner) => inner,
            None => self.expression(Precedence::Implication)?,
        };
        self.close(open)?;
        Ok(inner)
    }

    fn close(&mut self, open: usize) -> Result<(), Error> {
        match self.scanner.peek() {
            _ if self.scanner.eat(")") => Ok(()),
            None => Err(syntax_error(open..open + 1, "this `(` is never closed", "add the `)`")),
            Some(_) => {
                Err(self.unexpected("expected an operator or `)`", "join conditions with `&&` or `||`"))
            }
        }
    }

    /// The infix operator that stands next, and its length in bytes. It is not consumed.
    pub(super) fn infix(&self) -> Option<(Binary, usize)> {
        let compare = |relation, length| (Binary::Compare(relation), length);
        Some(match self.scanner.rest().as_bytes() {
            [b'&', b'&', ..] => (Binary::And, 2),
            [b'|', b'|', ..] => (Binary::Or, 2),
            [b'-', b'>', ..] if self.is_property() => (Binary::Implies, 2),
            [b'=', b'>', ..] => (Binary::Implies, 2),
            [b'=', b'=', b'=', ..] => compare(Relation::Equal, 3),
            [b'=', b'=', ..] => compare(Relation::Equal, 2),
            [b'=', ..] => compare(Relation::Equal, 1),
            [b'!', b'=', b'=', ..] => compare(Relation::NotEqual, 3),
            [b'!', b'=', ..] => compare(Relation::NotEqual, 2),
            [b'<', b'=', ..] => compare(Relation::AtMost, 2),
            [b'>', b'=', ..] => compare(Relation::AtLeast, 2),
            [b'<', ..] => compare(Relation::Less, 1),
            [b'>', ..] => compare(Relation::Greater, 1),
            [b'+', ..] => (Binary::Add, 1),
            [b'-', ..] => (Binary::Subtract, 1),
            [b'*', ..] => (Binary::Multiply, 1),
            [b'/', ..] => (Binary::Divide, 1),
            [b'%', ..] => (Binary::Remainder, 1),
            _ => match self.scanner.word() {
                "U" if self.is_property() => (Binary::Until, 1),
                "R" if self.is_property() => (Binary::Release, 1),
                word if word.eq_ignore_ascii_case("and") => (Binary::And, 3),
                "distinct" => compare(Relation::NotEqual, 8),
                word if word.eq_ignore_ascii_case("or") => (Binary::Or, 2),
                _ => return None,
            },
        })
    }

    // Inlining would enlarge the stack frame of `expression`, which recurses once per parenthesis.
    #[inline(never)]
    fn operand(&mut self) -> Result<NodeId, Error> {
        let start = self.scanner.at;
        let node = match self.scanner.peek() {
            Some('0'..='9' | '.') => Node::Number(self.scanner.number()?),
            Some('"' | '\'') => Node::Text(self.scanner.string()?),
            Some('+') => {
                self.scanner.advance(1);
                return self.expression(Precedence::Unary);
            }
            Some('-') => Node::Negate(self.skip_and_parse(1, Precedence::Unary)?),
            Some('!') if self.is_property() => Node::Not(self.skip_and_parse(1, Precedence::Equality)?),
            Some('!') => Node::Not(self.skip_and_parse(1, Precedence::Unary)?),
            Some('<') if self.is_property() => self.action(Modality::Diamond, ">")?,
            Some('[') if self.is_property() => self.action(Modality::Square, "]")?,
            Some('@') if self.is_property() => {
                self.scanner.advance(1);
                Node::Place(self.place_name()?)
            }
            _ => return self.word_operand(),
        };
        self.push(node, start)
    }

    /// Skips a symbol of `length` bytes, and parses the expression after it.
    fn skip_and_parse(&mut self, length: usize, loosest: Precedence) -> Result<NodeId, Error> {
        self.scanner.advance(length);
        self.expression(loosest)
    }

    fn place_name(&mut self) -> Result<Cow<'t, str>, Error> {
        match self.scanner.word() {
            _ if self.scanner.peek() == Some('"') => self.scanner.string(),
            "" => Err(self.unexpected("expected a place after `@`", "write @p1 or @\"two words\"")),
            word => {
                self.scanner.advance(word.len());
                Ok(Cow::Borrowed(word))
            }
        }
    }

    fn action(&mut self, modality: Modality, closer: &str) -> Result<Node<'t>, Error> {
        self.scanner.advance(1);
        let start = self.scanner.at;
        let name = if self.scanner.peek() == Some('"') {
            self.scanner.string()?
        } else {
            let name = self
                .scanner
                .rest()
                .split_once(closer)
                .map_or(self.scanner.word(), |(name, _)| name.trim_end());
            self.scanner.advance(name.len());
            Cow::Borrowed(name)
        };
        let transition = self.push(Node::Text(name), start)?;
        if !self.scanner.eat(closer) {
            let message = format!("expected `{closer}` after the transition");
            return Err(self.unexpected(&message, "write <t1> true or <\"two words\"> true"));
        }
        Ok(Node::Action(modality, transition, self.expression(Precedence::Equality)?))
    }

    /// Parses an operand that starts with a word: a variable, a keyword, a temporal operator or a call.
    fn word_operand(&mut self) -> Result<NodeId, Error> {
        let start = self.scanner.at;
        let word = self.scanner.word();
        if word.is_empty() {
            return Err(self.unexpected("expected a name, a value or `(`", "complete the condition here; the connectives are `!`, `&&` and `||`, and in properties `->` and `(… U …)`"));
        }
        self.scanner.advance(word.len());
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        let is_followed_by_space = self.scanner.at != self.scanner.previous_end;
        let node = if !is_followed_by_space && self.scanner.eat("'") {
            Node::Primed(word)
        } else if let Some(operators) = self.temporal_prefix(word) {
            let operand = self.expression(Precedence::Equality)?;
            let mut inside_out = operators.into_iter().rev();
            return inside_out
                .try_fold(operand, |inner, operator| self.push(Node::Temporal(operator, inner), start));
        } else if is("true") || is("false") {
            Node::Bool(is("true"))
        } else if is("null") {
            Node::Null
        } else if is("not") {
            Node::Not(self.expression(Precedence::Equality)?)
        } else if word == "final" && self.is_property() {
            Node::Final
        } else if self.scanner.peek() == Some('(') && (self.prefix_depth == 0 || !is_followed_by_space) {
            return self.call(word, start);
        } else {
            Node::Name(word)
        };
        self.push(node, start)
    }

    /// A word such as `F` is an operator unless the model has that name and no operand follows.
    fn temporal_prefix(&self, word: &str) -> Option<Vec<Temporal>> {
        let Language::Property(is_name) = self.language else { return None };
        let operators = temporal_operators(word)?;
        let rest = self.scanner.rest();
        // Tells the action in `F <t> true` from the comparisons in `F < 1 && x > 2`.
        let action_follows =
            rest.strip_prefix('<').and_then(|rest| rest.split_once('>')).is_some_and(|(name, after)| {
                name.starts_with('"')
                    || !(name.contains(['&', '|', '=', ')']) || name.ends_with('-') || after.starts_with('='))
            });
        let operand_follows =
            action_follows || (self.infix().is_none() && !rest.is_empty() && !rest.starts_with([')', ',']));
        (operand_follows || !is_name(word)).then_some(operators)
    }

    fn declare_rule(&mut self, rule: Rule, start: usize) -> Result<NodeId, Error> {
        let open = self.scanner.at;
        self.scanner.advance(1);
        let mut activities = vec![self.activity()?];
        while self.scanner.eat(",") {
            activities.push(self.activity()?);
        }
        self.close(open)?;
        if activities.len() != rule.activities() {
            let message = format!(
                "this rule is about {}",
                if rule.activities() == 1 { "one activity" } else { "two activities" }
            );
            return Err(syntax_error(
                start..self.scanner.previous_end,
                message,
                "write, for example, existence(Pay) or response(Order when amount > 0, \"Ask manager\")",
            ));
        }
        self.push(Node::Rule(rule, activities.into()), start)
    }

    fn activity(&mut self) -> Result<(NodeId, Option<NodeId>), Error> {
        let start = self.scanner.at;
        let name = if self.scanner.peek() == Some('"') {
            self.scanner.string()?
        } else {
            let rest = self.scanner.rest();
            let words = rest.split([',', ')']).next().unwrap_or(rest);
            let name = words.split(" when ").next().unwrap_or(words).trim_end();
            self.scanner.advance(name.len());
            Cow::Borrowed(name)
        };
        let name = self.push(Node::Text(name), start)?;
        let condition = if self.scanner.word() == "when" {
            Some(self.skip_and_parse("when".len(), Precedence::Implication)?)
        } else {
            None
        };
        Ok((name, condition))
    }

    fn call(&mut self, name: &str, start: usize) -> Result<NodeId, Error> {
        if self.is_property()
            && let Some(rule) = Rule::named(name)
        {
            return self.declare_rule(rule, start);
        }

        let open = self.scanner.at;
        let mut arguments = vec![self.skip_and_parse(1, Precedence::Implication)?];
        while self.scanner.eat(",") {
            arguments.push(self.expression(Precedence::Implication)?);
        }
        self.close(open)?;
        let function = match (name.to_ascii_lowercase().as_str(), arguments.len()) {
            ("min", _) => Function::Min,
            ("max", _) => Function::Max,
            ("abs", 1) => Function::Abs,
            ("tokens", 1) if self.is_property() => Function::Tokens,
            (connective @ ("and" | "or"), _) => {
                let operator = if connective == "and" { Binary::And } else { Binary::Or };
                let join = |left, right: &NodeId| self.push(Node::Binary(operator, left, *right), start);
                return arguments[1..].iter().try_fold(arguments[0], join);
            }
            (_, count) => {
                let message = format!(
                    "there is no function `{name}` of {}",
                    crate::base::text::counted(count, "argument")
                );
                return Err(syntax_error(
                    start..start + name.len(),
                    message,
                    if self.is_property() {
                        "use min, max, abs, tokens, or a rule such as response(A, B)"
                    } else {
                        "use min(a, b), max(a, b) or abs(a)"
                    },
                ));
            }
        };
        self.push(Node::Call(function, arguments), start)
    }
}

#[cfg(test)]
mod tests;
