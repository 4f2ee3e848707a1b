//! Drawings as SVG. Faults have a badge and a line style, so that they do not depend on colour.

use super::layout::{GUARD_CHARACTER_WIDTH, LINE_HEIGHT, RADIUS, text_size};
use super::{Drawing, Edge, Head, Mark, Node, Shape};
use crate::base::xml_writer::Xml;
use crate::model::{Element, Point};

const MARGIN: f64 = 24.0;
const LEAST_LEGEND_WIDTH: f64 = 500.0;

/// Formats a coordinate or length, rounded to one decimal.
fn rounded(value: f64) -> String {
    ((value * 10.0).round() / 10.0).to_string()
}

fn between(a: Point, b: Point, share: f64) -> Point {
    Point { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share }
}

impl Node {
    /// Where a line from the centre towards `target` leaves the body.
    fn border(&self, target: Point) -> Point {
        let (centre, body) = (self.at(), self.body());
        let dx = (target.x - centre.x).abs();
        let dy = (target.y - centre.y).abs();
        let share = match self.shape {
            Shape::Place | Shape::FinalPlace => RADIUS / dx.hypot(dy),
            Shape::Transition | Shape::Silent => (body.x / 2.0 / dx).min(body.y / 2.0 / dy),
        };
        between(centre, target, share.min(1.0))
    }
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
            xml.text("title", &[], tooltip);
        }
        content(xml);
    });
}

/// Lines of text, centred below `top`.
fn lines<'t>(xml: &mut Xml, top: Point, lines: impl Iterator<Item = (&'t str, &'t String)>) {
    for (index, (class, line)) in lines.filter(|(_, line)| !line.is_empty()).enumerate() {
        xml.text(
            "text",
            &[
                ("class", class),
                ("x", &rounded(top.x)),
                ("y", &rounded(top.y + LINE_HEIGHT * (index as f64 + 0.77))),
            ],
            line,
        );
    }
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
            Point { x: 6.6 * word.len() as f64 + 10.0, y: 15.0 },
        );
        xml.text(
            "text",
            &[("class", "word"), ("x", &rounded(above.x)), ("y", &rounded(above.y - 4.2))],
            word,
        );
    }
}

impl Drawing {
    fn node(&self, xml: &mut Xml, node: &Node) {
        let centre = node.at();
        let body = node.body();
        let mark = self.mark(node.element);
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
            if let Shape::Place | Shape::FinalPlace = node.shape {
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
                centre.y - node.text().y / 2.0
            } else {
                centre.y + body.y / 2.0 + 1.0
            };
            lines(
                xml,
                Point { y: top, ..centre },
                node.name
                    .iter()
                    .map(|line| ("name", line))
                    .chain(node.guard.iter().map(|line| ("guard", line))),
            );
            badge(xml, mark, Point { y: centre.y - body.y / 2.0, ..centre });
        });
    }

    /// The points of an edge's polyline. If it has no bend points, some are added for a self-loop, and for an edge
    /// that would coincide with its reverse.
    fn corners(&self, edge: &Edge) -> Vec<Point> {
        let (from, to) = (&self.nodes[edge.ends.0], &self.nodes[edge.ends.1]);
        let a = from.at();
        let b = to.at();
        let mut via = edge.via.clone();
        if via.is_empty() && edge.ends.0 == edge.ends.1 {
            via = vec![Point { x: a.x - 24.0, y: a.y - 52.0 }, Point { x: a.x + 24.0, y: a.y - 52.0 }];
        } else if via.is_empty()
            && self.edges.iter().any(|other| other.ends == (edge.ends.1, edge.ends.0) && other.via.is_empty())
        {
            let middle = between(a, b, 0.5);
            let length = (b.x - a.x).hypot(b.y - a.y).max(1.0);
            via.push(Point {
                x: middle.x + 14.0 * (b.y - a.y) / length,
                y: middle.y - 14.0 * (b.x - a.x) / length,
            });
        }
        let first = from.border(via.first().copied().unwrap_or(b));
        let last = to.border(via.last().copied().unwrap_or(a));
        [&[first], &via[..], &[last]].concat()
    }

    fn label_centre(&self, edge: &Edge) -> Point {
        let corners = self.corners(edge);
        edge.label_at
            .unwrap_or_else(|| between(corners[(corners.len() - 1) / 2], corners[corners.len() / 2], 0.5))
    }

    fn edge(&self, xml: &mut Xml, edge: &Edge) {
        let corners = self.corners(edge);
        let at = |point: Point| format!("{} {}", rounded(point.x), rounded(point.y));
        let mut path = format!("M{}", at(corners[0]));
        for three in corners.windows(3) {
            let near = |other: Point| {
                between(three[1], other, (30.0 / (other.x - three[1].x).hypot(other.y - three[1].y)).min(0.5))
            };
            path += &format!("L{}Q{} {}", at(near(three[0])), at(three[1]), at(near(three[2])));
        }
        path += &format!("L{}", at(corners[corners.len() - 1]));
        let marker = match edge.head {
            Head::Arrow => "url(#arrow)",
            Head::Inhibitor => "url(#inhibitor)",
            Head::Reset => "url(#reset)",
        };
        group(xml, "arc", (edge.element, self.mark(edge.element)), &edge.tooltip, |xml| {
            xml.empty("path", &[("d", &path), ("marker-end", marker)]);
            let centre = self.label_centre(edge);
            let top = Point { y: centre.y - text_size(&edge.label).y / 2.0, ..centre };
            lines(xml, top, edge.label.iter().map(|line| ("name", line)));
            badge(xml, self.mark(edge.element), top);
        });
    }

    fn write(&self, xml: &mut Xml, long_guards: &[String]) {
        let nodes = self.nodes.iter().map(|node| (node.at(), node.room()));
        let corners =
            self.edges.iter().flat_map(|edge| self.corners(edge)).map(|corner| (corner, Point::default()));
        let boxes: Vec<(Point, Point)> = nodes
            .chain(corners)
            .chain(self.edges.iter().map(|edge| (self.label_centre(edge), text_size(&edge.label))))
            .collect();
        let range = |axis: fn(&Point) -> f64| {
            let low = boxes
                .iter()
                .map(|(centre, size)| axis(centre) - axis(size) / 2.0)
                .reduce(f64::min)
                .unwrap_or(0.0)
                - MARGIN;
            (
                low,
                boxes
                    .iter()
                    .map(|(centre, size)| axis(centre) + axis(size) / 2.0)
                    .reduce(f64::max)
                    .unwrap_or(0.0)
                    + MARGIN
                    - low,
            )
        };
        let ((left, width), (top, height)) = (range(|point| point.x), range(|point| point.y));
        let width = if long_guards.is_empty() { width } else { width.max(LEAST_LEGEND_WIDTH) };
        let wrapping = textwrap::Options::new(((width - 2.0 * MARGIN) / GUARD_CHARACTER_WIDTH) as usize)
            .subsequent_indent("\u{a0}\u{a0}")
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        let legend: Vec<String> =
            long_guards.iter().flat_map(|guard| textwrap::wrap(guard, &wrapping)).map(Into::into).collect();
        let legend_top = Point { x: left + MARGIN, y: top + height - MARGIN / 2.0 };
        let height = height + LINE_HEIGHT * legend.len() as f64;
        let view = [left, top, width, height].map(rounded);
        let attributes = [
            ("xmlns", "http://www.w3.org/2000/svg"),
            ("class", "net"),
            ("viewBox", &view.join(" ")),
            ("width", &view[2]),
            ("height", &view[3]),
            ("aria-label", &self.title),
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
            for edge in &self.edges {
                self.edge(xml, edge);
            }
            for node in &self.nodes {
                self.node(xml, node);
            }
            lines(xml, legend_top, legend.iter().map(|line| ("guard legend", line)));
        });
    }

    pub(crate) fn svg_document(&self) -> String {
        let mut xml = Xml::document();
        self.write(&mut xml, &self.long_guards);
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
