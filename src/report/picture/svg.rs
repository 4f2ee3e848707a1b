//! Drawings as SVG. Faults have a badge and a line style, so that they do not depend on colour.

use super::direction::{isolated, with_isolated_operands};
use super::geometry::{BADGE_HEIGHT, RADIUS, between, distance};
use super::label::{GUARD_CHARACTER_WIDTH, LINE_HEIGHT, Label};
use super::layout::Route;
use super::{Edge, Frequency, Head, Mark, Node, Picture, Shape};
use crate::base::xml_writer::Xml;
use crate::model::{Element, Point};

const MARGIN: f64 = 24.0;
/// How far from a bend its curve begins at most.
const BEND_RADIUS: f64 = 18.0;
const LEAST_LEGEND_WIDTH: f64 = 500.0;

/// Formats a coordinate or length, rounded to one decimal.
fn rounded(value: f64) -> String {
    ((value * 10.0).round() / 10.0).to_string()
}

fn group(
    xml: &mut Xml,
    class: &str,
    (element, mark): (Option<Element>, Option<Mark>),
    tooltip: &str,
    content: impl FnOnce(&mut Xml),
) {
    let class = format!("{class} {}", mark.map_or("", |mark| mark.class));
    let data = match element {
        Some(Element::Place(id)) => Some(("data-place", id.index().to_string())),
        Some(Element::Transition(id)) => Some(("data-transition", id.index().to_string())),
        Some(Element::Variable(_)) | None => None,
    };
    let attributes: Vec<(&str, &str)> = [("class", class.trim())]
        .into_iter()
        .chain(data.iter().map(|(name, value)| (*name, &value[..])))
        .collect();
    xml.element("g", &attributes, |xml| {
        if !tooltip.is_empty() {
            xml.text("title", &[], &with_isolated_operands(tooltip.lines()).join("\n"));
        }
        content(xml);
    });
}

/// Lines of text, centred below `top`.
fn lines<'t>(xml: &mut Xml, top: Point, lines: impl Iterator<Item = (&'t str, String)>) {
    for (index, (class, line)) in lines.filter(|(_, line)| !line.is_empty()).enumerate() {
        xml.text(
            "text",
            &[
                ("class", class),
                ("x", &rounded(top.x)),
                ("y", &rounded(top.y + LINE_HEIGHT * (index as f64 + 0.77))),
            ],
            &line,
        );
    }
}

fn label(xml: &mut Xml, top: Point, label: &Label) {
    let name = label.name.iter().map(|line| ("name", isolated(line)));
    let guard = with_isolated_operands(&label.guard).into_iter().map(|line| ("guard", line));
    lines(xml, top, name.chain(guard));
}

fn rectangle(xml: &mut Xml, class: &str, centre: Point, size: Point) {
    xml.empty(
        "rect",
        &[
            ("class", class),
            ("x", &rounded(centre.x - size.x / 2.0)),
            ("y", &rounded(centre.y - size.y / 2.0)),
            ("width", &rounded(size.x)),
            ("height", &rounded(size.y)),
            ("rx", "3"),
        ],
    );
}

fn badge(xml: &mut Xml, mark: Option<Mark>, above: Point) {
    if let Some(Mark { label: word, .. }) = mark {
        rectangle(
            xml,
            "badge",
            Point { y: above.y - 8.0, ..above },
            Point { x: 6.6 * word.len() as f64 + 10.0, y: BADGE_HEIGHT },
        );
        xml.text(
            "text",
            &[("class", "word"), ("x", &rounded(above.x)), ("y", &rounded(above.y - 4.2))],
            word,
        );
    }
}

/// A row of badges with counts, in the room that a fault's badge would have.
fn frequency_badges(xml: &mut Xml, frequency: Option<Frequency>, above: Point) {
    let badges = frequency.map(Frequency::badges).unwrap_or_default();
    let width = |text: &str| 8.0 * text.chars().count() as f64 + 7.0;
    let mut left = above.x - badges.iter().map(|(_, text)| width(text)).sum::<f64>() / 2.0;
    for (class, text) in &badges {
        let centre = Point { x: left + width(text) / 2.0, y: above.y - 10.0 };
        xml.element("g", &[("class", &format!("tally {class}"))], |xml| {
            rectangle(xml, "pill", centre, Point { x: width(text) - 1.0, y: BADGE_HEIGHT });
            xml.text(
                "text",
                &[("class", "times"), ("x", &rounded(centre.x)), ("y", &rounded(centre.y + 4.2))],
                text,
            );
        });
        left += width(text);
    }
}

impl Picture {
    fn node(&self, xml: &mut Xml, node: &Node, centre: Point) {
        let body = node.body();
        let mark = self.drawing.mark(node.element);
        let class = match node.shape {
            Shape::Place | Shape::FinalPlace => "place",
            Shape::Transition => "transition",
            Shape::Silent => "transition silent",
        };
        group(xml, class, (node.element, mark), &node.tooltip, |xml| {
            let mut circle = |class: &str, radius: f64| {
                xml.empty(
                    "circle",
                    &[
                        ("class", class),
                        ("cx", &rounded(centre.x)),
                        ("cy", &rounded(centre.y)),
                        ("r", &rounded(radius)),
                    ],
                )
            };
            if node.is_place() {
                circle("body", RADIUS);
                if node.shape == Shape::FinalPlace {
                    circle("ring", RADIUS - 4.0);
                }
                circle(if node.tokens == 1 { "token" } else { "token none" }, 6.5);
                xml.text(
                    "text",
                    &[("class", "count"), ("x", &rounded(centre.x)), ("y", &rounded(centre.y + 4.5))],
                    &if node.tokens > 1 { node.tokens.to_string() } else { String::new() },
                );
            } else {
                rectangle(xml, "body", centre, body);
            }
            let top = if node.shape == Shape::Transition {
                centre.y - node.label.size().y / 2.0
            } else {
                centre.y + body.y / 2.0 + 1.0
            };
            label(xml, Point { y: top, ..centre }, &node.label);
            let above = Point { y: centre.y - body.y / 2.0, ..centre };
            badge(xml, mark, above);
            frequency_badges(xml, self.drawing.frequency(node.element), above);
        });
    }

    /// The points of an edge's polyline, from the border of its source to that of its target.
    fn corners(&self, edge: &Edge, route: &Route) -> Vec<Point> {
        let border = |node: usize, inside: usize, next: usize| {
            self.drawing.nodes[node].border(
                self.layout.nodes[node].at,
                route.points[inside],
                route.points[next],
            )
        };
        let last = route.points.len() - 1;
        [&[border(edge.ends.0, 0, 1)], &route.points[1..last], &[border(edge.ends.1, last, last - 1)]]
            .concat()
    }

    fn edge(&self, xml: &mut Xml, edge: &Edge, route: &Route) {
        let corners = self.corners(edge, route);
        let at = |point: Point| format!("{} {}", rounded(point.x), rounded(point.y));
        let mut path = format!("M{}", at(corners[0]));
        for three in corners.windows(3) {
            let near =
                |other: Point| between(three[1], other, (BEND_RADIUS / distance(three[1], other)).min(0.5));
            path += &format!("L{}Q{} {}", at(near(three[0])), at(three[1]), at(near(three[2])));
        }
        path += &format!("L{}", at(corners[corners.len() - 1]));
        let marker = match edge.head {
            Head::Arrow => "url(#arrow)",
            Head::Inhibitor => "url(#inhibitor)",
            Head::Reset => "url(#reset)",
        };
        group(xml, "arc", (edge.element, self.drawing.mark(edge.element)), &edge.tooltip, |xml| {
            let style = self.drawing.arc_style(edge);
            let mut attributes = vec![("d", path.as_str()), ("marker-end", marker)];
            attributes.extend(style.as_deref().map(|style| ("style", style)));
            xml.empty("path", &attributes);
            let top = Point { y: route.label.at.y - edge.label.size().y - 1.0, ..route.label.at };
            label(xml, top, &edge.label);
            badge(xml, self.drawing.mark(edge.element), top);
            frequency_badges(xml, self.drawing.frequency(edge.element), top);
        });
    }

    fn write(&self, xml: &mut Xml, long_guards: &[String]) {
        let [low, high] = self.layout.bounds(&self.drawing);
        let (left, top) = (low.x - MARGIN, low.y - MARGIN);
        let (width, height) = (high.x + MARGIN - left, high.y + MARGIN - top);
        let width = if long_guards.is_empty() { width } else { width.max(LEAST_LEGEND_WIDTH) };
        let wrapping = textwrap::Options::new(((width - 2.0 * MARGIN) / GUARD_CHARACTER_WIDTH) as usize)
            .subsequent_indent("\u{a0}\u{a0}")
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        let legend: Vec<String> = long_guards
            .iter()
            .flat_map(|guard| with_isolated_operands(textwrap::wrap(guard, &wrapping)))
            .collect();
        let legend_top = Point { x: left + MARGIN, y: top + height - MARGIN / 2.0 };
        let height = height + LINE_HEIGHT * legend.len() as f64;
        let view = [left, top, width, height].map(rounded);
        let attributes = [
            ("xmlns", "http://www.w3.org/2000/svg"),
            ("class", "net"),
            ("viewBox", &view.join(" ")),
            ("width", &view[2]),
            ("height", &view[3]),
            ("aria-label", &self.drawing.title),
        ];
        xml.element("svg", &attributes, |xml| {
            xml.text("style", &[], include_str!("net.css"));
            xml.element("defs", &[], |xml| {
                for (id, class, shape) in [
                    ("arrow", "head", "M2 1L12 5L2 9z"),
                    ("reset", "head", "M0 1L6 5V1L12 5L6 9V5L0 9z"),
                    ("inhibitor", "head hollow", "M3.500 5a4 4 0 1 0 8 0a4 4 0 1 0-8 0"),
                ] {
                    let marker = [
                        ("id", id),
                        ("viewBox", "0 0 12 10"),
                        ("refX", "12"),
                        ("refY", "5"),
                        ("markerWidth", "12"),
                        ("markerHeight", "10"),
                        ("markerUnits", "userSpaceOnUse"),
                        ("orient", "auto"),
                    ];
                    xml.element("marker", &marker, |xml| {
                        xml.empty("path", &[("class", class), ("d", shape)])
                    });
                }
            });
            rectangle(
                xml,
                "paper",
                Point { x: left + width / 2.0, y: top + height / 2.0 },
                Point { x: width, y: height },
            );
            for (edge, route) in self.drawing.edges.iter().zip(&self.layout.edges) {
                self.edge(xml, edge, route);
            }
            for (node, spot) in self.drawing.nodes.iter().zip(&self.layout.nodes) {
                self.node(xml, node, spot.at);
            }
            lines(xml, legend_top, legend.into_iter().map(|line| ("guard legend", line)));
        });
    }

    pub(crate) fn svg_document(&self) -> String {
        let mut xml = Xml::document();
        self.write(&mut xml, &self.drawing.long_guards);
        xml.finish()
    }

    /// The SVG element for the viewer. It has no legend of long guards, since the viewer shows them on
    /// demand.
    pub(in crate::report) fn svg_element(&self) -> String {
        let mut xml = Xml::fragment();
        self.write(&mut xml, &[]);
        xml.finish()
    }
}
