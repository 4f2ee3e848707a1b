//! From Z3's terms back to constraints.

use z3::ast::{Ast, Dynamic};
use z3::{AstKind, DeclKind};

use super::encode::Symbols;
use crate::base::limits::{Budget, Limited, Stop};
use crate::base::number::Number;
use crate::model::{Formula, Sum};
use crate::sets::Kind;
use crate::syntax::Relation;

/// How much of a term an error message quotes.
const QUOTED_CHARACTERS: usize = 80;
const WORK_PER_TERM: usize = 4;

/// A piecewise linear value: mutually exclusive conditions, each with the value under it.
type Pieces = Vec<(Formula, Sum)>;

fn unsupported(term: &Dynamic) -> Stop {
    Stop::Inexpressible(format!(
        "Z3 answered with `{}`, which is no linear constraint",
        crate::base::text::shortened(&term.to_string(), QUOTED_CHARACTERS)
    ))
}

/// Z3 prints numbers as `7`, `(- 7.0)` or `(- (/ 1.0 2.0))`.
pub(super) fn numeral(term: &Dynamic) -> Option<Number> {
    let text = (term.kind() == AstKind::Numeral).then(|| term.to_string())?;
    let mut numbers = text
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .filter(|word| !word.is_empty())
        .map(Number::parse);
    let magnitude = numbers.next()??.checked_div(&numbers.next().unwrap_or(Some(Number::ONE))?)?;
    Some(if text.contains('-') { -&magnitude } else { magnitude })
}

pub(super) fn formula(symbols: &Symbols, term: &Dynamic, budget: &Budget) -> Limited<Formula> {
    budget.spend(WORK_PER_TERM)?;
    if let Some(slot) = symbols.slot(term) {
        return Ok(Formula::Flag(slot));
    }
    let kind = term.safe_decl().map_err(|_| unsupported(term))?.kind();
    let children = term.children();
    let each = || children.iter().map(|child| formula(symbols, child, budget)).collect::<Limited<Vec<_>>>();
    let relation = match (kind, &children[..]) {
        (DeclKind::True | DeclKind::False, _) => return Ok(Formula::Constant(kind == DeclKind::True)),
        (DeclKind::And, _) => return Ok(Formula::all(each()?)),
        (DeclKind::Or, _) => return Ok(Formula::any(each()?)),
        (DeclKind::Not, _) => return Ok(Formula::all(each()?).negated()),
        (DeclKind::Ite, [condition, then, otherwise]) => {
            let [condition, then, otherwise] =
                [condition, then, otherwise].map(|child| formula(symbols, child, budget));
            return Ok(Formula::any([
                Formula::all([condition.clone()?, then?]),
                Formula::all([condition?.negated(), otherwise?]),
            ]));
        }
        (DeclKind::Eq | DeclKind::Iff | DeclKind::Xor, [a, b]) if a.as_bool().is_some() => {
            return Ok(Formula::iff(formula(symbols, a, budget)?, formula(symbols, b, budget)?)
                .equal_to(kind != DeclKind::Xor));
        }
        (DeclKind::Eq, [a, b]) if symbols.compares_strings(term) => {
            return text_equation(symbols, a, b)
                .or_else(|| text_equation(symbols, b, a))
                .ok_or_else(|| unsupported(term));
        }
        (DeclKind::Eq, [_, _]) => Relation::Equal,
        (DeclKind::Le, [_, _]) => Relation::AtMost,
        (DeclKind::Ge, [_, _]) => Relation::AtLeast,
        (DeclKind::Lt, [_, _]) => Relation::Less,
        (DeclKind::Gt, [_, _]) => Relation::Greater,
        _ => return Err(unsupported(term)),
    };
    let difference = folded(symbols, &children, budget, |a, b| Some(a.plus(&Number::MINUS_ONE, b)))?
        .ok_or_else(|| unsupported(term))?;
    Ok(Formula::any(
        difference.into_iter().map(|(condition, sum)| {
            Formula::all([condition, Formula::compare(sum, relation, Sum::default())])
        }),
    ))
}

fn text_equation(symbols: &Symbols, variable: &Dynamic, other: &Dynamic) -> Option<Formula> {
    let slot = symbols.slot(variable)?;
    let literal = || {
        symbols
            .strings
            .get_index(usize::try_from(numeral(other)?.to_i64()?).ok()?)
            .map(|text| Formula::TextIs(slot, text.clone()))
    };
    symbols.slot(other).map(|other| Formula::SameText(slot, other)).or_else(literal)
}

/// Folds `join` over the values of `terms`, for every combination of their pieces. `None` if `join` fails on one,
/// or if there are no terms.
fn folded(
    symbols: &Symbols,
    terms: &[Dynamic],
    budget: &Budget,
    join: impl Fn(Sum, Sum) -> Option<Sum>,
) -> Limited<Option<Pieces>> {
    let Some((first, others)) = terms.split_first() else { return Ok(None) };
    let mut total = pieces(symbols, first, budget)?;
    for term in others {
        let operand = pieces(symbols, term, budget)?;
        budget.spend(total.len() * operand.len())?;
        let pairs = total.iter().flat_map(|a| operand.iter().map(move |b| (a.clone(), b.clone())));
        let Some(joined) = pairs.map(|((p, a), (q, b))| Some((Formula::all([p, q]), join(a, b)?))).collect()
        else {
            return Ok(None);
        };
        total = joined;
    }
    Ok(Some(total))
}

fn pieces(symbols: &Symbols, term: &Dynamic, budget: &Budget) -> Limited<Pieces> {
    let variable =
        symbols.slot(term).filter(|&slot| !matches!(symbols.kind(slot), Kind::Text(_))).map(Sum::of);
    if let Some(sum) = variable.or_else(|| numeral(term).map(Sum::constant)) {
        return Ok(vec![(Formula::TRUE, sum)]);
    }
    let kind = term.safe_decl().map_err(|_| unsupported(term))?.kind();
    let children = term.children();
    let modulus = |sum: &Sum| sum.as_constant().filter(|modulus| modulus.is_positive()).cloned();
    let fold = |join: &dyn Fn(Sum, Sum) -> Option<Sum>| {
        folded(symbols, &children, budget, join)?.ok_or_else(|| unsupported(term))
    };
    match (kind, &children[..]) {
        (DeclKind::Add | DeclKind::ToReal, _) => fold(&|a, b| Some(a.plus(&Number::ONE, b))),
        (DeclKind::Sub, _) => fold(&|a, b| Some(a.plus(&Number::MINUS_ONE, b))),
        (DeclKind::Mul, _) => fold(&|a, b| {
            a.as_constant()
                .map(|factor| b.clone().times(factor))
                .or_else(|| b.as_constant().map(|factor| a.clone().times(factor)))
        }),
        (DeclKind::Mod, _) => fold(&|a, b| Some(Sum::remainder(a, modulus(&b)?))),
        (DeclKind::Idiv, _) => fold(&|a, b| {
            modulus(&b).map(|by| {
                a.clone()
                    .plus(&Number::MINUS_ONE, Sum::remainder(a, by.clone()))
                    .times(&Number::ONE.over(&by))
            })
        }),
        (DeclKind::Uminus, [inner]) => Ok(pieces(symbols, inner, budget)?
            .into_iter()
            .map(|(condition, sum)| (condition, sum.times(&Number::MINUS_ONE)))
            .collect()),
        (DeclKind::Ite, [condition, then, otherwise]) => {
            let condition = formula(symbols, condition, budget)?;
            let mut all = Pieces::new();
            for (truth, branch) in [(true, then), (false, otherwise)] {
                all.extend(
                    pieces(symbols, branch, budget)?
                        .into_iter()
                        .map(|(case, sum)| (Formula::all([condition.clone().equal_to(truth), case]), sum)),
                );
            }
            Ok(all)
        }
        _ => Err(unsupported(term)),
    }
}
