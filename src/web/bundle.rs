//! One of the explorer's modules with all that it imports, as a single script for a page with no server.
//!
//! It knows the two forms that the explorer is written in: `import { a, b } from "./path.js";` and
//! `export` before a declaration, each at the start of a line.

use super::text_of;

pub fn bundle(entry: &str) -> String {
    let mut script = String::from("\"use strict\";\nconst modules = {};\n");
    append(entry, &mut Vec::new(), &mut script);
    script
}

/// Each module becomes a function that returns its exports, after those that it needs.
fn append(path: &str, appended: &mut Vec<String>, script: &mut String) {
    if appended.iter().any(|earlier| earlier == path) {
        return;
    }
    appended.push(path.to_owned());
    let (source, mut body, mut exports) = (text_of(path), String::new(), Vec::new());
    let mut is_import = false;
    for line in source.lines() {
        let mut line = line.to_owned();
        if let Some(declaration) = line.strip_prefix("export ") {
            let keywords = ["async", "function", "class", "const"];
            let mut words = declaration.split([' ', '(']);
            exports.extend(words.find(|word| !keywords.contains(word)).map(str::to_owned));
            line = declaration.to_owned();
        } else if let Some(names) = line.strip_prefix("import ") {
            (is_import, line) = (true, format!("const {names}"));
        }
        if is_import && let Some((names, specifier)) = line.split_once(" from ") {
            let needed = resolve(path, specifier.trim_matches(['"', ';']));
            append(&needed, appended, script);
            (is_import, line) = (false, format!("{names} = modules[{needed:?}];"));
        }
        body += line.trim_start();
        body.push('\n');
    }
    let exports = exports.join(", ");
    *script += &format!("modules[{path:?}] = (() => {{\n{body}return {{ {exports} }};\n}})();\n");
}

fn resolve(importer: &str, specifier: &str) -> String {
    let mut folders: Vec<&str> = importer.split('/').collect();
    folders.pop();
    for step in specifier.split('/') {
        match step {
            "." => {}
            ".." => drop(folders.pop()),
            name => folders.push(name),
        }
    }
    folders.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_holds_each_module_once_and_before_its_users() {
        let script = bundle("atlas/offline.js");
        let definition = |path: &str| format!("modules[{path:?}] = (");
        assert_eq!(script.matches(&definition("core/numbers.js")).count(), 1);
        let place = |path| script.find(&definition(path)).unwrap();
        assert!(place("core/numbers.js") < place("ui/camera.js"));
        assert!(script.contains("return { Camera };"));
        assert!(
            !script.lines().any(|line| line.starts_with("import ") || line.starts_with("export "))
        );
        // Either would end the element that holds it, or change how it is read.
        assert!(!script.contains("</script") && !script.contains("<!--"));
    }
}
