//! The script of a page, made of the ES modules in `web/`.

/// Joins modules into one, since a page that is opened from disk cannot import any.
///
/// Each module must come after those that it imports, and no two may declare the same name at the top level.
pub(crate) fn joined_modules<'a>(modules: impl IntoIterator<Item = &'a str>) -> String {
    let lines = modules.into_iter().flat_map(str::lines);
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}

#[cfg(test)]
mod tests {
    use super::joined_modules;

    #[test]
    fn only_the_imports_are_left_out() {
        let modules = ["export const a = 1;", "import { a } from \"./a.js\";\r\nimportant(a);\r\n"];
        assert_eq!(joined_modules(modules), "export const a = 1;\nimportant(a);\n");
    }
}
