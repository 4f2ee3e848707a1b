//! Places, transitions and markings, through pages, references and subprocesses.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arcs::{self, ArcTable};
use super::edit::PnmlEditor;
use super::prom::{self, PromKey};
use super::strays;
use super::tokens::{coloured, count, object_centric};
use super::xml::Element;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::note::{Note, NoteCode};
use crate::base::text::did_you_mean;
use crate::frontends::draft::NetDraft;
use crate::model::{Finals, Marking, Place, PlaceId, Transition, TransitionId};

/// The XML elements whose guards, writes and declarations are still to be read.
#[derive(Default)]
pub(super) struct Structure<'a, 'i> {
    pub(super) transitions: Vec<(TransitionId, Node<'a, 'i>)>,
    pub(super) variables: Vec<Node<'a, 'i>>,
    pub(super) editor: PnmlEditor,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Place(PlaceId),
    Transition(TransitionId),
    /// The index of the subnet that replaces a transition.
    Subprocess(usize),
    Reference(&'a str),
}

type Ids<'a> = FxHashMap<&'a str, Target<'a>>;

/// The elements of one net, with its pages flattened.
#[derive(Default)]
struct Contents<'a, 'i> {
    nodes: Vec<Node<'a, 'i>>,
    arcs: Vec<Node<'a, 'i>>,
    /// WoPeD's `<page id="t"><net>`, by the id of the transition.
    subnets: Vec<(&'a str, Node<'a, 'i>)>,
    initial_markings: Vec<Node<'a, 'i>>,
    final_markings: Vec<Node<'a, 'i>>,
}

struct Reader<'a, 'i, 'n> {
    draft: &'n mut NetDraft<'a>,
    budget: &'n Budget,
    structure: Structure<'a, 'i>,
    arcs: ArcTable,
    initial: Vec<(PlaceId, u64)>,
    last: Vec<(PlaceId, u64)>,
    /// The ids of enclosing and earlier nets, which a subnet's own nodes must not take.
    taken: FxHashSet<String>,
}

fn faulty(element: Node<'_, '_>, message: impl Into<String>, remedy: impl Into<String>) -> Error {
    element.error(ErrorCode::Structure, message, remedy)
}

pub(super) fn read<'a, 'i>(
    element: Node<'a, 'i>,
    draft: &mut NetDraft<'a>,
    budget: &Budget,
) -> Result<Structure<'a, 'i>, Error> {
    let (structure, arcs, initial, last, taken) = Default::default();
    let mut reader = Reader { draft, budget, structure, arcs, initial, last, taken };
    reader.arcs.names_are_labels =
        element.attr("type").is_some_and(|kind| kind.rsplit('/').next() == Some("ptnet"));
    let (contents, ids) = reader.net(element, "", Ids::default())?;
    let Reader { draft, mut structure, mut arcs, initial, last, .. } = reader;
    structure.editor.attachments.append(&mut arcs.elements);
    if draft.net().places.is_empty() {
        return Err(element.error(
            ErrorCode::NotANet,
            "the net is empty: it has no places",
            "export the model again",
        ));
    }
    arcs.install(draft);

    let listed = |elements: &[Node<'a, 'i>], fallback: Marking| -> Result<Vec<Marking>, Error> {
        let markings =
            elements.iter().flat_map(|list| list.all("marking")).map(|marking| listed_marking(marking, &ids));
        let mut markings = markings.collect::<Result<Vec<_>, _>>()?;
        let mut seen = FxHashSet::default();
        markings.retain(|marking| !marking.is_empty() && seen.insert(marking.clone()));
        markings.extend((markings.is_empty() && !fallback.is_empty()).then_some(fallback));
        Ok(markings)
    };
    draft.set_finals(Finals::Listed(listed(&contents.final_markings, last.into_iter().collect())?));
    let own_data = element.all("toolspecific").find(|tool| tool.attr("tool") == Some(super::write::TOOL));
    if own_data.is_some_and(|tool| tool.attr("final") == Some("sinks")) && !draft.net().sinks().is_empty() {
        draft.set_finals(Finals::OnSinks(draft.net().sinks()));
    }
    let on_places: Marking = initial.into_iter().collect();
    let initial = listed(&contents.initial_markings, on_places.clone())?;
    if initial.len() > 1 || (!on_places.is_empty() && initial.first() != Some(&on_places)) {
        let message = "the file gives several different initial markings";
        return Err(faulty(
            contents.initial_markings[0],
            message,
            "keep one, and try the others with --initial",
        ));
    }
    draft.set_initial(initial.into_iter().next());

    let priority = |element: &Node<'a, 'i>| element.label("priority").unwrap_or("1");
    if structure.transitions.windows(2).any(|pair| priority(&pair[0].1) != priority(&pair[1].1)) {
        draft.add_note(Note::new(
            NoteCode::PrioritiesIgnored,
            "transitions have different priorities, which are ignored",
        ));
    }
    Ok(structure)
}

fn listed_marking<'a>(marking: Node<'a, '_>, ids: &Ids<'a>) -> Result<Marking, Error> {
    let entry = |place: Node<'a, '_>| {
        let tokens = place.content().map_or(Ok(1), |text| count(place, text))?;
        match resolve(ids, place, "idref") {
            Ok(Target::Place(id)) => Ok(Some((id, tokens))),
            _ if tokens == 0 => Ok(None),
            Ok(_) => Err(faulty(place, "this marking puts tokens on a transition", "name a place")),
            Err(error) => Err(error),
        }
    };
    marking.all("place").filter_map(|place| entry(place).transpose()).collect()
}

/// The node that an attribute of `element` names, through any chain of references.
fn resolve<'a>(ids: &Ids<'a>, element: Node<'a, '_>, attribute: &str) -> Result<Target<'a>, Error> {
    let tag = element.tag();
    let mut id = element
        .attr(attribute)
        .ok_or_else(|| faulty(element, format!("this <{tag}> has no `{attribute}`"), "add it"))?;
    for _ in 0..=ids.len() {
        match ids.get(id) {
            Some(Target::Reference(next)) => id = next,
            Some(target) => return Ok(*target),
            None => {
                let mut known: Vec<&str> = ids.keys().copied().collect();
                known.sort_unstable();
                let message = format!("this <{tag}> names `{id}`, which is no place or transition");
                return Err(faulty(element, message, did_you_mean(id, known, "add the node")));
            }
        }
    }
    Err(faulty(
        element,
        format!("the references through `{id}` form a cycle"),
        "let one of them name a real node",
    ))
}

impl<'a, 'i> Reader<'a, 'i, '_> {
    fn gather(&mut self, parent: Node<'a, 'i>, contents: &mut Contents<'a, 'i>) -> Result<(), Error> {
        for element in parent.elements() {
            match element.tag() {
                "place" | "transition" | "referencePlace" | "referenceTransition" => {
                    contents.nodes.push(element)
                }
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    contents.arcs.push(element)
                }
                "inhibitor" => contents.arcs.extend(element.all("arc")),
                "page" => match element.child("net") {
                    Some(subnet) => contents.subnets.push((element.attr("id").unwrap_or(""), subnet)),
                    None => self.gather(element, contents)?,
                },
                "variables" | "dataVariables" | "toolspecific" => {
                    self.structure.variables.extend(
                        element.descendants().filter(|e| ["variable", "dataVariable"].contains(&e.tag())),
                    );
                }
                "variable" => self.structure.variables.push(element),
                "declaration" if element.descendants().any(|e| e.tag() == "namedsort") => {
                    return Err(coloured(element));
                }
                "instance" => {
                    return Err(element.error(
                        ErrorCode::Unsupported,
                        "module instances are not supported",
                        "export the net flattened",
                    ));
                }
                tag if tag.eq_ignore_ascii_case("initialmarkings") => contents.initial_markings.push(element),
                tag if tag.eq_ignore_ascii_case("finalmarkings") => contents.final_markings.push(element),
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads a net, or the subnet of the transition `owner`, which shares the places in `boundary` with its parent.
    fn net(
        &mut self,
        element: Node<'a, 'i>,
        owner: &str,
        mut boundary: Ids<'a>,
    ) -> Result<(Contents<'a, 'i>, Ids<'a>), Error> {
        let mut contents = Contents::default();
        self.gather(element, &mut contents)?;
        contents.subnets.retain(|(_, subnet)| subnet.descendants().any(|e| e.tag() == "transition"));
        let is_nested = !(owner.is_empty() && contents.subnets.is_empty());
        let mut ids = Ids::default();
        ids.reserve(contents.nodes.len());
        for &node in &contents.nodes {
            self.budget.spend(16)?;
            let id = node
                .attr("id")
                .ok_or_else(|| faulty(node, format!("this <{}> has no id", node.tag()), "give it one"))?;
            let subnet = contents.subnets.iter().position(|(page, _)| *page == id);
            let target = match (node.tag(), boundary.remove(id), subnet) {
                ("place", Some(shared), _) => shared,
                ("transition", _, Some(index)) => self.subprocess(node, index)?,
                ("place" | "transition", ..) => {
                    let mut unique = id.to_owned();
                    while is_nested && !self.taken.insert(unique.clone()) {
                        unique = format!("{owner}.{unique}");
                    }
                    if node.tag() == "place" {
                        self.place(node, unique)?
                    } else {
                        self.transition(node, unique)
                    }
                }
                _ => Target::Reference(node.attr("ref").unwrap_or("")),
            };
            if ids.insert(id, target).is_some() {
                return Err(faulty(
                    node,
                    format!("two nodes have the id `{id}`"),
                    "give each place and transition its own id",
                ));
            }
        }
        strays::refuse(element, &contents.nodes, &contents.arcs, |id| ids.contains_key(id))?;
        if let Some(id) = boundary.keys().min() {
            return Err(faulty(
                element,
                format!("the subprocess `{owner}` lacks its boundary place `{id}`"),
                "add that place to it",
            ));
        }
        for &node in contents.nodes.iter().filter(|node| node.tag().starts_with("reference")) {
            match (node.tag(), resolve(&ids, node, "ref")?) {
                ("referenceTransition", Target::Transition(t)) => {
                    self.structure.editor.attachments.push((t, node.range()))
                }
                ("referencePlace", Target::Place(_)) | ("referenceTransition", Target::Subprocess(_)) => {}
                _ => {
                    return Err(faulty(
                        node,
                        "this reference names a node of the other kind",
                        "correct its `ref`",
                    ));
                }
            }
            self.budget.spend(ids.len() / 16)?;
        }
        let mut boundaries = vec![Ids::default(); contents.subnets.len()];
        for &arc in &contents.arcs {
            self.budget.spend(16)?;
            match (resolve(&ids, arc, "source")?, resolve(&ids, arc, "target")?) {
                (Target::Place(place), Target::Transition(t)) => {
                    self.arcs.add(self.draft, arc, place, t, arcs::Direction::In)?
                }
                (Target::Transition(t), Target::Place(place)) => {
                    self.arcs.add(self.draft, arc, place, t, arcs::Direction::Out)?
                }
                (place @ Target::Place(_), Target::Subprocess(index)) => {
                    arcs::require_plain(arc)?;
                    _ = boundaries[index].insert(arc.attr("source").unwrap_or(""), place)
                }
                (Target::Subprocess(index), place @ Target::Place(_)) => {
                    arcs::require_plain(arc)?;
                    _ = boundaries[index].insert(arc.attr("target").unwrap_or(""), place)
                }
                _ => {
                    return Err(faulty(
                        arc,
                        "this arc joins two nodes of the same kind",
                        "an arc joins a place and a transition",
                    ));
                }
            }
        }
        for (&(id, subnet), boundary) in contents.subnets.iter().zip(boundaries) {
            if !matches!(ids.get(id), Some(Target::Subprocess(_))) {
                return Err(faulty(
                    subnet,
                    format!("the subnet `{id}` belongs to no transition"),
                    "give its page the id of its transition",
                ));
            }
            self.net(subnet, id, boundary)?;
        }
        Ok((contents, ids))
    }

    fn subprocess(&mut self, element: Node<'a, 'i>, index: usize) -> Result<Target<'a>, Error> {
        if element.label("guard").is_some() || element.child("writeVariable").is_some() {
            return Err(element.error(
                ErrorCode::Unsupported,
                "a subprocess cannot have a guard or writes",
                "move them into the subnet",
            ));
        }
        let name = element.label("name").or(element.attr("id")).unwrap_or("");
        self.draft.add_note(Note::new(
            NoteCode::Subprocess,
            format!("the transition `{name}` is replaced by its subnet"),
        ));
        Ok(Target::Subprocess(index))
    }

    fn place(&mut self, element: Node<'a, 'i>, id: String) -> Result<Target<'a>, Error> {
        if element.child("hlinitialMarking").is_some()
            || element.child("type").is_some_and(|kind| kind.child("structure").is_some())
        {
            return Err(coloured(element));
        }
        let has_colour_set = element.attr("color").is_some_and(|colour| !colour.starts_with('#'));
        if has_colour_set || element.label("objectType").or(element.label("object_type")).is_some() {
            return Err(object_centric(element));
        }
        let number = |name: &str| {
            element.label(name).map_or(Ok(0), |text| count(element.child(name).unwrap_or(element), text))
        };
        let (initial_tokens, final_tokens) = (number("initialMarking")?, number("finalMarking")?);
        // PIPE writes 0 for no limit.
        let capacity = Some(number("capacity")?).filter(|&capacity| capacity > 0);
        let name = element.label("name").unwrap_or(&id).to_owned();
        let graphics = |tag| element.child("graphics")?.child(tag)?.point();
        let place = self.draft.add_place(Place {
            id,
            name,
            capacity,
            position: graphics("position"),
            size: graphics("dimension"),
            origin: Some(element.start_tag()),
        });
        if initial_tokens > 0 {
            self.initial.push((place, initial_tokens));
        }
        if final_tokens > 0 {
            self.last.push((place, final_tokens));
            self.structure.editor.prom_sees_final_marking = prom::key_of(element) == PromKey::NodeId;
        }
        Ok(Target::Place(place))
    }

    fn transition(&mut self, element: Node<'a, 'i>, id: String) -> Target<'a> {
        let name = element.label("name");
        let is_true = |text: Option<&str>| text.is_some_and(|text| text.eq_ignore_ascii_case("true"));
        let says_silent = |e: Node<'a, 'i>| {
            let property = e.all("property").any(|property| {
                property.attr("key") == Some("invisible")
                    && property.content().is_none_or(|v| is_true(Some(v)))
            });
            property
                || is_true(e.label("invisible"))
                || is_true(e.label("silent"))
                || e.attr("activity").is_some_and(|a| a.starts_with("$invisible$"))
        };
        let mut transition = Transition::new(id.clone(), name.map_or(id, str::to_owned));
        transition.silent =
            name.is_none() || says_silent(element) || element.all("toolspecific").any(says_silent);
        let graphics = |tag| element.child("graphics")?.child(tag)?.point();
        (transition.position, transition.size) = (graphics("position"), graphics("dimension"));
        transition.origin.element = element.range();
        let node_id = element.all("toolspecific").find_map(|data| data.attribute_node("localNodeID"));
        transition.origin.lasting_id = node_id.map(|attribute| attribute.range_value());
        self.structure.editor.prom_keys.push(prom::key_of(element));
        let transition = self.draft.add_transition(transition);
        self.structure.transitions.push((transition, element));
        Target::Transition(transition)
    }
}
