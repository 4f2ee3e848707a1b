use super::{Binary, Node, NodeId, Tree, parse_guard, parse_property};

/// The tree with every operator in front of its operands.
fn bracketed(tree: &Tree<'_>, id: NodeId) -> String {
    let operator = match tree.node(id) {
        Node::Binary(Binary::Compare(relation), ..) => relation.symbol().to_owned(),
        Node::Binary(operator, ..) => format!("{operator:?}"),
        Node::Temporal(operator, _) => format!("{operator:?}"),
        Node::Action(modality, ..) => format!("{modality:?}"),
        Node::Not(_) => "Not".to_owned(),
        Node::Negate(_) => "Negate".to_owned(),
        _ => return tree.source(id).to_owned(),
    };
    let operands: Vec<String> =
        tree.node(id).children().into_iter().map(|child| bracketed(tree, child)).collect();
    format!("({operator} {})", operands.join(" "))
}

fn guard(text: &str) -> String {
    let tree = parse_guard(text).unwrap();
    bracketed(&tree, tree.root())
}

/// Parses a property of a model that has a variable called `F`.
fn property(text: &str) -> String {
    let tree = parse_property(text, &|name| name == "F").unwrap();
    bracketed(&tree, tree.root())
}

#[test]
fn guards_have_the_precedence_of_java() {
    assert_eq!(guard("a || b && c"), "(Or a (And b c))");
    assert_eq!(guard("a == b < c + d * -e"), "(== a (< b (Add c (Multiply d (Negate e)))))");
    assert_eq!(guard("(a + b) % 2"), "(Remainder (Add a b) 2)");
}

#[test]
fn arithmetic_associates_to_the_left_and_implication_and_until_to_the_right() {
    assert_eq!(guard("a - b - c"), "(Subtract (Subtract a b) c)");
    assert_eq!(guard("a / b * c"), "(Multiply (Divide a b) c)");
    assert_eq!(property("a -> b -> c"), "(Implies a (Implies b c))");
    assert_eq!(property("a U b U c && d"), "(And (Until a (Until b c)) d)");
}

#[test]
fn negation_takes_a_whole_comparison_in_properties_only() {
    assert_eq!(guard("!a == b"), "(== (Not a) b)");
    assert_eq!(property("!a == b && c"), "(And (Not (== a b)) c)");
}

#[test]
fn a_temporal_operator_takes_a_comparison_but_no_connective() {
    assert_eq!(property("AG x > 1 -> b"), "(Implies (All (Globally (> x 1))) b)");
}

#[test]
fn a_name_is_told_from_an_operator_by_what_follows() {
    assert_eq!(property("F F < 1 && x > 2"), "(And (Finally (< F 1)) (> x 2))");
    assert_eq!(property("F <t> true"), "(Finally (Diamond t true))");
}

#[test]
fn the_prefix_form_is_told_from_a_sign() {
    assert_eq!(guard("(> (+ a b c) 7)"), "(> (Add (Add a b) c) 7)");
    assert_eq!(guard("(- x 2)"), "(Subtract x 2)");
    assert_eq!(guard("(- x * 2)"), "(Multiply (Negate x) 2)");
    assert!(parse_guard("(- x -1)").is_err());
}
