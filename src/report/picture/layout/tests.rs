use fastrand::Rng;

use super::Layout;
use crate::base::limits::Budget;
use crate::model::{Element, Point, TransitionId};
use crate::report::picture::geometry::{between, distance};
use crate::report::picture::label::{Label, wrapped};
use crate::report::picture::{Drawing, Edge, Head, Node, Shape};

const LONG_GUARD: &str = "totalPaymentAmount >= 10 && totalPaymentAmount < 2000 && points == 0";

impl Drawing {
    fn with_places(count: usize) -> Self {
        let place = |index| Node::place(None, &format!("p{index}"), false, u64::from(index == 0));
        Self { nodes: (0..count).map(place).collect(), ..Self::default() }
    }

    fn add_arc(&mut self, ends: (usize, usize)) -> &mut Edge {
        let (label, tooltip, via) = Default::default();
        self.edges.push_mut(Edge { element: None, ends, head: Head::Arrow, label, tooltip, via })
    }

    fn add_step(&mut self, inputs: &[usize], outputs: &[usize], guard: &str) -> usize {
        let index = self.nodes.len();
        let label = Label::new(wrapped("Send for Credit Collection"), guard);
        self.nodes.push(Node { shape: Shape::Transition, label, ..Node::place(None, "", false, 0) });
        for &place in inputs {
            self.add_arc((place, index));
        }
        for &place in outputs {
            self.add_arc((index, place));
        }
        index
    }

    fn layout(&self) -> Layout {
        Layout::of(self, &Budget::timed(None)).unwrap()
    }
}

fn random_guard(random: &mut Rng) -> &'static str {
    &LONG_GUARD[..random.usize(..LONG_GUARD.len()) * random.usize(..2)]
}

fn random_net(random: &mut Rng) -> Drawing {
    let places = random.usize(1..20);
    let mut drawing = Drawing::with_places(places);
    for _ in 0..random.usize(..25) {
        let [inputs, outputs] = [(); 2].map(|()| {
            let count = [0, 1, 1, 1, 1, 2, 3][random.usize(..7)];
            random.choose_multiple(0..places, count)
        });
        let step = drawing.add_step(&inputs, &outputs, random_guard(random));
        match random.usize(..12) {
            0 => drawing.add_arc((random.usize(..places), step)).head = Head::Inhibitor,
            1 => drawing.add_arc((random.usize(..places), step)).head = Head::Reset,
            2 => drawing.add_arc((step, random.usize(..places))).label = Label::new(wrapped("2"), ""),
            3 | 4 => drawing.nodes[step].shape = Shape::Silent,
            _ => {}
        }
    }
    drawing
}

fn random_ddsa(random: &mut Rng) -> Drawing {
    let states = random.usize(1..15);
    let mut drawing = Drawing::with_places(states);
    for _ in 0..random.usize(..30) {
        let edge = drawing.add_arc((random.usize(..states), random.usize(..states)));
        edge.element = Some(Element::Transition(TransitionId::new(0)));
        edge.label = Label::new(wrapped("step"), random_guard(random));
    }
    drawing
}

fn chain(length: usize) -> Drawing {
    let mut drawing = Drawing::with_places(length + 1);
    for place in 0..length {
        drawing.add_step(&[place], &[place + 1], "");
    }
    drawing
}

fn shortcuts(size: usize) -> Drawing {
    let mut drawing = chain(size);
    for place in 0..size {
        drawing.add_step(&[place], &[size], "");
        drawing.add_step(&[place], &[0], "");
    }
    drawing
}

/// No two of its long arcs can share a lane.
fn nested_loops(size: usize) -> Drawing {
    let mut drawing = chain(2 * size);
    for place in 0..size {
        drawing.add_step(&[2 * size - place], &[place], "x > 0");
    }
    drawing
}

fn parallel(size: usize) -> Drawing {
    let mut drawing = Drawing::with_places(2 * size + 2);
    let (firsts, lasts): (Vec<usize>, Vec<usize>) = (1..=size).map(|first| (first, first + size)).unzip();
    drawing.add_step(&[0], &firsts, "");
    drawing.add_step(&lasts, &[2 * size + 1], "");
    for first in firsts {
        drawing.add_step(&[first], &[first + size], "x < 1");
        drawing.add_step(&[first], &[first + size], "x >= 1");
    }
    drawing
}

fn table(size: usize) -> Drawing {
    let mut drawing = Drawing::with_places(2);
    for _ in 0..size {
        drawing.add_step(&[0], &[1], LONG_GUARD);
    }
    drawing
}

/// Sequences, choices and loops inside one another, as mining gives.
fn mined(size: usize) -> Drawing {
    let (mut drawing, mut random) = (Drawing::with_places(size + 2), Rng::with_seed(1));
    let mut steps = vec![(0, 1)];
    for place in 2..size + 2 {
        let (from, to) = steps.swap_remove(random.usize(..steps.len()));
        steps.extend([(from, place), (place, to)]);
        steps.extend([None, None, Some((from, to)), Some((place, from))][random.usize(..4)]);
    }
    for (from, to) in steps {
        drawing.add_step(&[from], &[to], random_guard(&mut random));
    }
    drawing
}

fn on_a_grid(size: usize) -> Drawing {
    let mut drawing = chain(size);
    for (index, node) in drawing.nodes.iter_mut().enumerate() {
        node.position = Some(Point { x: 100.0 * (index % 30) as f64, y: 100.0 * (index / 30) as f64 });
    }
    drawing
}

/// Whether the line from `from` to `to` enters a box.
fn enters([low, high]: [Point; 2], from: Point, to: Point) -> bool {
    let shares_inside = |axis: fn(Point) -> f64| {
        let [one, other] = [low, high].map(|side| (axis(side) - axis(from)) / (axis(to) - axis(from)));
        (one.min(other), one.max(other))
    };
    let (across, down) = (shares_inside(|point| point.x), shares_inside(|point| point.y));
    across.0.max(down.0).max(0.0) < across.1.min(down.1).min(1.0)
}

fn assert_readable(drawing: &Drawing, case: u64) {
    let layout = drawing.layout();
    let boxes: Vec<[Point; 2]> =
        drawing.nodes.iter().zip(&layout.nodes).map(|(node, spot)| node.room().corners(spot.at)).collect();
    for (index, [low, high]) in boxes.iter().enumerate() {
        assert!(low.x.is_finite() && low.y.is_finite(), "case {case}");
        for [other_low, other_high] in &boxes[..index] {
            let is_beside = high.x <= other_low.x || other_high.x <= low.x;
            assert!(is_beside || high.y <= other_low.y || other_high.y <= low.y, "case {case}: an overlap");
        }
    }
    for (edge, route) in drawing.edges.iter().zip(&layout.edges) {
        let (source, target) = edge.ends;
        assert!(route.points.iter().all(|point| point.x.is_finite() && point.y.is_finite()), "case {case}");
        assert!(distance(route.points[0], layout.nodes[source].at) < 12.0, "case {case}");
        assert!(distance(*route.points.last().unwrap(), layout.nodes[target].at) < 12.0, "case {case}");
        for node in (0..boxes.len()).filter(|&node| node != source && node != target) {
            let runs_through = route.points.windows(2).any(|line| enters(boxes[node], line[0], line[1]));
            assert!(!runs_through, "case {case}: {source} to {target} runs through {node}");
        }
    }
    let again = drawing.layout();
    assert!(layout.nodes == again.nodes && layout.edges == again.edges, "case {case}");
}

#[test]
fn nothing_overlaps_in_random_nets_and_ddsas() {
    for seed in 0..100 {
        let mut random = Rng::with_seed(seed);
        assert_readable(&random_net(&mut random), seed);
        assert_readable(&random_ddsa(&mut random), seed);
    }
}

#[test]
fn nothing_overlaps_where_lanes_run_above_the_picture() {
    assert_readable(&nested_loops(80), 0);
}

#[test]
fn work_and_bends_grow_about_as_the_net_does() {
    for family in [shortcuts, nested_loops, parallel, table, mined, on_a_grid] {
        let [small, large] = [200, 1000].map(|size| {
            let (drawing, budget) = (family(size), Budget::timed(None));
            let layout = Layout::of(&drawing, &budget).unwrap();
            assert!(layout.edges.iter().all(|route| route.points.len() <= 6));
            budget.work()
        });
        assert!(large < 8 * small, "{small} and {large}");
    }
}

#[test]
fn a_layout_stops_soon_after_a_limit_wherever_it_is() {
    let (drawing, whole) = (shortcuts(50), Budget::timed(None));
    Layout::of(&drawing, &whole).unwrap();
    for allowance in (0..20).map(|step| whole.work() * step / 20) {
        let budget = Budget::timed(None);
        assert!(budget.within(allowance, || super::layered::lay_out(&drawing, &budget)).unwrap().is_none());
        assert!(budget.work() < allowance + 1000);
    }
}

#[test]
fn a_place_and_four_alternatives_fit_a_phone() {
    // One alternative goes on, one skips to the end, one goes back, and one returns to the place.
    let mut drawing = chain(3);
    drawing.nodes.extend(Drawing::with_places(2).nodes.pop());
    let place = drawing.nodes.len() - 1;
    drawing.add_step(&[1], &[place], "");
    let mut together =
        [2, 3, 0, place].map(|target| drawing.add_step(&[place], &[target], LONG_GUARD)).to_vec();
    together.push(place);
    let layout = drawing.layout();
    let corners: Vec<Point> =
        together.iter().flat_map(|&node| drawing.nodes[node].room().corners(layout.nodes[node].at)).collect();
    for (one, other) in corners.iter().flat_map(|one| corners.iter().map(move |other| (one, other))) {
        assert!(one.x - other.x <= 370.0 && one.y - other.y <= 380.0);
    }
}

#[test]
fn nodes_fill_much_of_the_picture() {
    for (drawing, least_share) in [(shortcuts(100), 0.15), (parallel(20), 0.15), (mined(30), 0.1)] {
        let rooms = drawing.nodes.iter().map(Node::room);
        let filled: f64 = rooms.map(|room| room.width * (room.above + room.below)).sum();
        let share = filled / drawing.layout().area(&drawing);
        assert!(share > least_share, "{share}");
    }
}

#[test]
fn coordinates_are_kept_unless_the_picture_is_mostly_empty() {
    for (far_corner, is_kept) in
        [(Point { x: 900.0, y: 500.0 }, true), (Point { x: 3000.0, y: 2000.0 }, false)]
    {
        let mut drawing = chain(1);
        for (node, share) in drawing.nodes.iter_mut().zip([0.0, 1.0, 0.5]) {
            node.position = Some(between(Point::default(), far_corner, share));
        }
        assert_eq!(drawing.layout().nodes[1].at == far_corner, is_kept);
    }
}
