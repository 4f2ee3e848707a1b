//! The script of a page, made of the ES modules in `web/`.

/// Joins modules into one, since a page that is opened from disk cannot import any.
///
/// Each module must come after those that it imports, and no two may export the same name.
pub(crate) fn joined_modules<'a>(modules: impl IntoIterator<Item = &'a str>) -> String {
    modules.into_iter().map(scoped).collect()
}

/// The module in a scope of its own, from which only its exports escape.
fn scoped(module: &str) -> String {
    let (mut body, mut exports) = (String::new(), Vec::new());
    for line in module.lines().filter(|line| !line.starts_with("import ")) {
        let declaration = line.strip_prefix("export ");
        let mut words = declaration.into_iter().flat_map(|declaration| declaration.split([' ', '(']));
        exports.extend(words.find(|word| !["async", "function", "const"].contains(word)));
        body += declaration.unwrap_or(line);
        body += "\n";
    }
    match exports.join(", ") {
        names if names.is_empty() => format!("{{\n{body}}}\n"),
        names => format!("const {{ {names} }} = (() => {{\n{body}return {{ {names} }};\n}})();\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::joined_modules;

    #[test]
    fn only_the_exports_are_shared() {
        let modules = [
            "export const a = 1;\nexport async function b() {}",
            "import { a } from \"./a.js\";\r\nimportant(a);\r\n",
        ];
        assert_eq!(
            joined_modules(modules),
            "const { a, b } = (() => {\nconst a = 1;\nasync function b() {}\nreturn { a, b };\n})();\n{\nimportant(a);\n}\n"
        );
    }
}
