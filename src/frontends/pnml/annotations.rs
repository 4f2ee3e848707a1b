//! Where exporters put variables, guards and writes.

use roxmltree::Node;

use super::tokens::coloured;
use super::xml::Element;
use crate::base::error::{Error, ErrorCode};
use crate::frontends::data::{Declaration, DeclaredStart, StringDomain};
use crate::frontends::draft::NetDraft;
use crate::frontends::guards::{Escapes, Mention, Piece, Role};
use crate::model::TransitionId;

pub(super) fn declaration(element: Node<'_, '_>) -> Result<Declaration, Error> {
    let name = element
        .label("name")
        .ok_or_else(|| element.error(ErrorCode::Structure, "this variable has no name", "add <name>"))?;
    let first = |names: &[&str]| names.iter().find_map(|name| element.label(name)).map(str::to_owned);
    // A string keeps its spaces, and may be empty.
    let initial = element
        .attributes()
        .find(|a| ["initialvalue", "initial"].iter().any(|name| a.name().eq_ignore_ascii_case(name)));
    // A repair adds another <toolspecific> of ours, so a variable may have several.
    let ours = || element.all("toolspecific").filter(|tool| tool.attr("tool") == Some(super::write::TOOL));
    let our_attribute = |name: &str| ours().find_map(|tool| tool.attr(name));
    let choices = ours().find(|tool| tool.child("choice").is_some()).map(|tool| {
        tool.all("choice")
            .filter_map(|choice| choice.attribute("value"))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    });
    // `minValue` and `maxValue` may be rounded for ProM, so prefer the exact bounds in our own attributes.
    let exact = |bound: &str| our_attribute(bound).map(str::to_owned);
    let initial =
        initial.map(|attribute| attribute.value().to_owned()).or_else(|| first(&["initialValue", "initial"]));
    let (nullable, start) = (our_attribute("nullable") == Some("true"), our_attribute("start"));
    let strings = match choices {
        Some(choices) if !choices.is_empty() => StringDomain::Choices(choices),
        _ if our_attribute("strings") == Some("any") => StringDomain::Any,
        _ => StringDomain::Unstated,
    };
    Ok(Declaration {
        name: name.to_owned(),
        sort: None,
        min: exact("min").or_else(|| first(&["minValue", "min"])),
        max: exact("max").or_else(|| first(&["maxValue", "max"])),
        nullable,
        start: DeclaredStart::of(nullable && start == Some("null"), initial, start == Some("any")),
        strings,
        span: element.start_tag(),
    })
}

pub(super) fn read_guard_and_writes<'a>(
    element: Node<'a, '_>,
    transition: TransitionId,
    draft: &mut NetDraft<'a>,
) -> Result<(), Error> {
    if let Some(guard) = element.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case("guard"))
    {
        draft.transition_mut(transition).origin.guard = Some(guard.range_value());
        let piece = Piece::new(guard.value(), guard.range_value().start, Escapes::Xml, Role::Condition);
        draft.add_guard(transition, piece.split());
    }
    let nested = element.all("toolspecific").flat_map(|tool| tool.descendants().filter(Node::is_element));
    for child in element.elements().chain(nested) {
        let unsupported = |what: &str| {
            child.error(
                ErrorCode::Unsupported,
                format!("{what} is not supported"),
                "write it as a guard attribute in ProM's syntax",
            )
        };
        let mention = |name: Option<&'a str>| {
            let name = name.ok_or_else(|| {
                child.error(
                    ErrorCode::Structure,
                    format!("this <{}> names no variable", child.tag()),
                    "add the name",
                )
            })?;
            Ok::<_, Error>(Mention { name: name.into(), span: child.range() })
        };
        let role = match child.tag().to_ascii_lowercase().as_str() {
            "writevariable" => {
                draft.add_write(transition, mention(child.content().or(child.attr("name")))?);
                continue;
            }
            "condition" if child.child("structure").is_some() => return Err(coloured(child)),
            "contract" => return Err(unsupported("a <contract> of dpn-discovery")),
            "guard" | "dataguard" | "precondition" | "condition" => Role::Condition,
            "dataupdate" | "dataaction" | "postcondition" => Role::Postcondition,
            "update" => Role::Assignment(mention(child.attr("variable"))?),
            _ if child.attr("guard").is_some() => {
                return Err(unsupported(&format!("a guard on <{}>", child.tag())));
            }
            _ => continue,
        };
        if let Some(syntax) = child.attr("syntax") {
            return Err(unsupported(&format!("a <{}> in the syntax `{syntax}`", child.tag())));
        }
        let mut texts = child
            .descendants()
            .filter(|node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()));
        match (texts.next(), texts.next()) {
            (Some(text), None) => draft.add_guard(
                transition,
                Piece::new(text.text().unwrap_or(""), text.range().start, Escapes::Xml, role).split(),
            ),
            (None, _)
                if matches!(role, Role::Condition | Role::Postcondition)
                    && child.attributes().len() + child.elements().filter(|e| e.tag() != "text").count()
                        == 0 => {}
            _ => return Err(unsupported(&format!("a <{}> that is not one plain expression", child.tag()))),
        }
    }
    Ok(())
}
