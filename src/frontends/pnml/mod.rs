//! PNML as a dozen exporters write it.

mod annotations;
mod arcs;
mod dialects;
mod edit;
pub(crate) mod prom;
mod strays;
mod structure;
mod tokens;
pub(crate) mod write;
mod xml;

use std::sync::Arc;

use roxmltree::Node;

use self::xml::Element;
use super::ReadOptions;
use super::data::Conventions;
use super::draft::NetDraft;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::text::listed;
use crate::model::Net;

pub(super) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Net, Error> {
    xml::with_document(text, |document| {
        let element = chosen_net(document.root_element(), options.net.as_deref())?;
        let title = element.label("name").or(element.attr("id")).unwrap_or("");
        let mut draft = NetDraft::new(text, title.to_owned(), Conventions::Detected);
        let mut structure = structure::read(element, &mut draft, budget)?;
        structure.editor.net_end = text[..element.range().end].rfind("</").unwrap_or(0);
        structure.editor.prom_opens = element.attr("id").and(element.attr("type")).is_some();
        draft.set_editor(Arc::new(structure.editor));
        for element in structure.variables {
            draft.add_variable_of_type(annotations::declaration(element)?, element.label("type"));
        }
        for (transition, element) in structure.transitions {
            annotations::read_guard_and_writes(element, transition, &mut draft)?;
        }
        draft.finish(options, budget)
    })
}

fn chosen_net<'a, 'i>(root: Node<'a, 'i>, wanted: Option<&str>) -> Result<Node<'a, 'i>, Error> {
    let not_a_net =
        |what: &str, remedy: &str| Err(root.error(ErrorCode::NotANet, format!("the file is {what}"), remedy));
    let nets: Vec<Node<'a, 'i>> = match root.tag() {
        "net" => vec![root],
        "pnml" => root
            .elements()
            .chain(root.all("module").flat_map(|module| module.elements()))
            .filter(|e| e.tag() == "net")
            .collect(),
        "definitions" => {
            return not_a_net("a BPMN model", "convert it to a Petri net first, in ProM or pm4py");
        }
        "log" => {
            return not_a_net("an XES event log", "discover a Petri net from it first, in ProM or pm4py");
        }
        "workspaceElements" => {
            return not_a_net("a coloured net of CPN Tools", "give a plain or Data Petri net in PNML");
        }
        "ptml" => return not_a_net("a process tree", "convert it to a Petri net first, in ProM or pm4py"),
        other => {
            return not_a_net(&format!("XML with the root <{other}>, not PNML"), "export the model as PNML");
        }
    };
    let ids = listed(nets.iter().map(|net| format!("`{}`", net.attr("id").unwrap_or(""))), 20);
    let net = match (&nets[..], wanted) {
        ([], _) => return not_a_net("PNML without a <net>", "export the model again"),
        ([only], None) => *only,
        (_, None) => {
            let message = format!("the file has {} nets: {ids}", nets.len());
            let distinct: rustc_hash::FxHashSet<&str> =
                nets.iter().filter_map(|net| net.attr("id")).collect();
            let remedy = if distinct.len() == nets.len() {
                "choose one with --net ID"
            } else {
                "give each an id of its own, and then choose one"
            };
            return Err(nets[1].error(ErrorCode::SeveralNets, message, remedy));
        }
        (_, Some(wanted)) => *nets.iter().find(|net| net.attr("id") == Some(wanted)).ok_or_else(|| {
            Error::new(
                ErrorCode::Usage,
                format!("--net: the file has no net `{wanted}`"),
                format!("it has {ids}"),
            )
        })?,
    };
    let kind = net.attr("type").unwrap_or("").to_ascii_lowercase();
    if ["symmetricnet", "highlevelnet", "hlpn", "colored", "coloured"].iter().any(|word| kind.contains(word))
    {
        return Err(tokens::coloured(net));
    }
    if ["objectcentric", "object-centric", "ocpn"].iter().any(|word| kind.contains(word)) {
        return Err(tokens::object_centric(net));
    }
    Ok(net)
}
