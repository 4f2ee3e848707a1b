//! Detects how a file's guards spell variables, and warns of spellings that can be read in two ways.

use indexmap::IndexSet;

use super::inscription::{Inscription, names, target, without_suffix};
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::text::listed;
use crate::frontends::guards::{Piece, Role};
use crate::frontends::{ReadOptions, UnprimedWrites};
use crate::model::lower::VariableIndex;
use crate::model::{Net, Spelling, Time};
use crate::syntax::{Tree, encode_name, parse_decision_rules};

pub(super) fn spelling(
    index: &VariableIndex,
    inscriptions: &[Inscription<'_>],
    trees: &[Vec<Tree<'_>>],
    options: &ReadOptions,
) -> Spelling {
    let assigns =
        inscriptions.iter().flat_map(|inscription| &inscription.pieces).any(|piece| target(piece).is_some());
    if assigns || names(trees).any(|(_, time)| time == Time::New) {
        Spelling::Primes
    } else if names(trees).any(|(name, _)| without_suffix(name).is_some() && index.get(name).is_none()) {
        Spelling::Suffixes
    } else if options.unprimed_writes == Some(UnprimedWrites::New) {
        Spelling::UnprimedWrites
    } else {
        Spelling::Primes
    }
}

/// The guards as pm4py's decision rules, if all are such and the usual grammar would misread a name.
pub(super) fn decision_rules<'a>(
    inscriptions: &[Inscription<'a>],
    net: &mut Net,
) -> Option<Vec<Vec<Tree<'a>>>> {
    let parse = |piece: &Piece<'a>| {
        if matches!(piece.role, Role::Condition) { parse_decision_rules(piece.text()) } else { None }
    };
    let trees = inscriptions.iter().map(|inscription| inscription.pieces.iter().map(parse).collect());
    let trees: Vec<Vec<Tree<'a>>> = trees.collect::<Option<_>>()?;
    let raw: IndexSet<&str> =
        names(&trees).map(|(name, _)| name).filter(|name| encode_name(name) != *name).collect();
    let has_empty_rule = inscriptions
        .iter()
        .flat_map(|inscription| &inscription.pieces)
        .any(|piece| piece.text().trim() == "()");
    if raw.is_empty() && !has_empty_rule {
        return None;
    }
    for name in raw {
        let message = format!(
            "the guards are pm4py's decision rules, so `{name}` is one variable; in a property it is `{}`",
            encode_name(name)
        );
        net.notes.push(Note::new(NoteCode::ColumnName, message));
    }
    Some(trees)
}

pub(super) fn string_spellings_warning(trees: &[Vec<Tree<'_>>]) -> Option<Note> {
    if !trees.iter().flatten().any(Tree::has_escapes) {
        return None;
    }
    let mut spellings = rustc_hash::FxHashMap::default();
    for (value, literal) in trees.iter().flatten().flat_map(Tree::strings) {
        let inside = literal.get(1..literal.len() - 1)?;
        let first = *spellings.entry(value).or_insert(inside);
        if first != inside {
            let message = format!(
                "\"{first}\" and \"{inside}\" are one string here, but two in ProM, which never unescapes; spell them alike"
            );
            return Some(Note::new(NoteCode::StringSpellings, message));
        }
    }
    None
}

pub(super) fn unprimed_write_warning(net: &Net) -> Option<Note> {
    let ambiguous = net.transitions.iter().filter_map(|transition| {
        let variable = transition.reads.iter().find(|&&variable| transition.writes(variable))?;
        Some(format!("`{}` in `{}`", net.variable(*variable).name, transition.name))
    });
    let ambiguous = Some(listed(ambiguous, 3)).filter(|list| !list.is_empty())?;
    let message = format!(
        "a guard names a variable that its transition writes ({ambiguous}); this is read as the old value, \
         and --unprimed-writes new reads it as the new one"
    );
    let transitions = net
        .transitions
        .iter()
        .filter(|transition| transition.reads.iter().any(|&variable| transition.writes(variable)));
    Some(
        Note::new(NoteCode::UnprimedWrite, message)
            .about(transitions.map(|transition| ElementName::Transition(transition.id.clone()))),
    )
}
