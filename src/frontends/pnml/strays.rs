//! Finds places, transitions and arcs in parts of the file that the reader skips, so that none is dropped silently.

use roxmltree::Node;

use super::xml::Element;
use crate::base::error::{Error, ErrorCode};

/// Fails if there are nodes or arcs in or around `net` besides `nodes` and `arcs`. Both must be in document order.
pub(super) fn refuse(
    net: Node<'_, '_>,
    nodes: &[Node<'_, '_>],
    arcs: &[Node<'_, '_>],
    is_node_id: impl Fn(&str) -> bool,
) -> Result<(), Error> {
    let is_among = |read: &[Node<'_, '_>], element: Node<'_, '_>| {
        read.binary_search_by_key(&element.id().get(), |node| node.id().get()).is_ok()
    };
    let is_subnet = net.ancestors().skip(1).any(|outer| outer.tag() == "net");
    let mut open = vec![if is_subnet { net } else { net.document().root_element() }];
    while let Some(parent) = open.pop() {
        for element in parent.elements() {
            let tag = element.tag();
            let is_stray = if element.attributes().len() == 0 {
                false
            } else if tag.eq_ignore_ascii_case("place") || tag.eq_ignore_ascii_case("transition") {
                // Tool-specific data may refer to a node by its id.
                !is_among(nodes, element) && element.attr("id").is_some_and(|id| !is_node_id(id))
            } else {
                element.has_attribute("source") && element.has_attribute("target") && !is_among(arcs, element)
            };
            if is_stray {
                let message = format!("a <{tag}> inside <{}> is not supported", parent.tag());
                let remedy = "write it as a <place>, <transition> or <arc> of the net's page, and an arc's kind as its <arctype>";
                return Err(element.error(ErrorCode::Unsupported, message, remedy));
            }
            // Other nets are checked when they are read, so skip them here.
            let is_other_net =
                tag == "net" && element != net && ["pnml", "module", "page"].contains(&parent.tag());
            if element.has_children() && !is_other_net {
                open.push(element);
            }
        }
    }
    Ok(())
}
