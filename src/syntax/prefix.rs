//! The prefix form of SMT-LIB, as in `(> (+ fee tax) 7)`. It may stand wherever parentheses can.

use super::parser::{Parser, Precedence};
use super::scanner::{Scanner, syntax_error};
use super::tree::{Binary, Function, Node, NodeId, Relation};
use crate::base::error::Error;

const LONGEST_OPERATOR: usize = "distinct".len();

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Binary(Binary),
    Function(Function),
    Not,
    /// `to_real`
    Identity,
    /// Known from SMT-LIB, but with no counterpart in guards.
    Unsupported,
}

/// The operator that stands next, if a space follows it, and its length.
fn operator_at(scanner: &Scanner<'_>) -> Option<(Operator, usize)> {
    let rest = scanner.rest();
    let length = rest.bytes().take(LONGEST_OPERATOR + 1).position(|byte| byte.is_ascii_whitespace())?;
    let compare = |relation| Operator::Binary(Binary::Compare(relation));
    let operator = match &rest[..length] {
        "and" => Operator::Binary(Binary::And),
        "or" => Operator::Binary(Binary::Or),
        "=>" => Operator::Binary(Binary::Implies),
        "=" | "==" => compare(Relation::Equal),
        "distinct" | "xor" | "!=" => compare(Relation::NotEqual),
        "<" => compare(Relation::Less),
        "<=" => compare(Relation::AtMost),
        ">" => compare(Relation::Greater),
        ">=" => compare(Relation::AtLeast),
        "+" => Operator::Binary(Binary::Add),
        "-" => Operator::Binary(Binary::Subtract),
        "*" => Operator::Binary(Binary::Multiply),
        "/" => Operator::Binary(Binary::Divide),
        "mod" | "%" => Operator::Binary(Binary::Remainder),
        "min" => Operator::Function(Function::Min),
        "max" => Operator::Function(Function::Max),
        "abs" => Operator::Function(Function::Abs),
        "not" => Operator::Not,
        "to_real" => Operator::Identity,
        "ite" | "div" | "let" | "to_int" => Operator::Unsupported,
        _ => return None,
    };
    Some((operator, length))
}

impl Parser<'_, '_> {
    /// Parses the inside of parentheses in prefix form. Returns `None`, and consumes nothing, if it is in infix form.
    #[inline(never)]
    pub(super) fn prefix_form(&mut self) -> Result<Option<NodeId>, Error> {
        if self.is_property() {
            return Ok(None);
        }
        let Some((operator, length)) = operator_at(&self.scanner) else { return Ok(None) };
        let before = self.scanner;
        self.scanner.advance(length);
        if self.prefix_depth == 0 && self.is_infix_after(operator, before) {
            self.scanner = before;
            return Ok(None);
        }
        let mut operands = vec![self.prefix_operand()?];
        if self.prefix_depth == 0
            && self.infix().is_some()
            && let Some(signed) = self.as_sign(operator, operands[0], before.at)?
        {
            return self.expression_after(signed, before.at, Precedence::Implication).map(Some);
        }
        while self.scanner.peek().is_some_and(|next| next != ')') {
            operands.push(self.prefix_operand()?);
        }
        self.apply_operator(operator, &operands, before.at..before.at + length).map(Some)
    }

    /// Whether the word at `before` only looks like a prefix operator: in `(mod > 1)`, `(min (a, b) > 1)` and
    /// `(not a)`, the infix grammar can read it too, and takes precedence.
    fn is_infix_after(&self, operator: Operator, before: Scanner<'_>) -> bool {
        if before.word().is_empty() {
            return false;
        }
        let mut inside = self.scanner;
        let opens_arguments = inside.eat("(") && operator_at(&inside).is_none();
        let is_call = matches!(operator, Operator::Function(_)) && opens_arguments;
        operator == Operator::Not || is_call || self.infix().is_some() || self.scanner.peek() == Some(')')
    }

    fn prefix_operand(&mut self) -> Result<NodeId, Error> {
        self.prefix_depth += 1;
        let operand = self.expression(Precedence::Unary);
        self.prefix_depth -= 1;
        operand
    }

    /// Reads the operator as the sign of `operand`, as in `(- x * 2)`, where an infix operator follows.
    fn as_sign(
        &mut self,
        operator: Operator,
        operand: NodeId,
        start: usize,
    ) -> Result<Option<NodeId>, Error> {
        let is_negative_number = self.scanner.rest().strip_prefix('-').is_some_and(|rest| {
            let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            after.len() < rest.len() && after.trim_start().starts_with(')')
        });
        match operator {
            Operator::Binary(Binary::Subtract) if is_negative_number => Err(self.unexpected(
                "this could be a difference in prefix form, or a negation less a number",
                "write (- x (- 1)) for the former, or (-x - 1) for the latter",
            )),
            Operator::Binary(Binary::Subtract) => self.push(Node::Negate(operand), start).map(Some),
            Operator::Binary(Binary::Add) if !is_negative_number => Ok(Some(operand)),
            _ => Ok(None),
        }
    }

    fn apply_operator(
        &mut self,
        operator: Operator,
        operands: &[NodeId],
        operator_span: std::ops::Range<usize>,
    ) -> Result<NodeId, Error> {
        use Binary::{Add, And, Divide, Multiply, Or, Subtract};
        match (operator, operands) {
            (Operator::Identity, &[only]) => Ok(only),
            (Operator::Not, &[only]) => self.push(Node::Not(only), operator_span.start),
            (Operator::Binary(Subtract), &[only]) => self.push(Node::Negate(only), operator_span.start),
            (Operator::Function(function), _) if function != Function::Abs || operands.len() == 1 => {
                self.push(Node::Call(function, operands.to_vec()), operator_span.start)
            }
            (Operator::Binary(binary), &[left, right]) => {
                self.push(Node::Binary(binary, left, right), operator_span.start)
            }
            (
                Operator::Binary(binary @ (Add | And | Divide | Multiply | Or | Subtract)),
                &[mut whole, ref others @ ..],
            ) if binary != Divide || !others.is_empty() => {
                for &other in others {
                    whole = self.push(Node::Binary(binary, whole, other), operator_span.start)?;
                }
                Ok(whole)
            }
            (Operator::Unsupported, _) => Err(syntax_error(
                operator_span,
                "this operator of SMT-LIB is not supported",
                "write the cases out with `and` and `or`",
            )),
            _ => Err(syntax_error(
                operator_span,
                "this operator has the wrong number of operands",
                "give a comparison two operands, and `not` or `abs` one",
            )),
        }
    }
}
