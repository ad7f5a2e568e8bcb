//! One of the explorer's modules with all that it imports, as a single module.
//!
//! It knows the forms that the explorer is written in, each at the start of a line:
//! `import { a, b } from "./path.js";`, the same with `export`, and `export` before a declaration.

use super::text_of;

pub fn bundle(entry: &str) -> String {
    let mut script = String::from("const modules = {};\n");
    let exports = append(entry, &mut Vec::new(), &mut script);
    script + &format!("export const {{ {exports} }} = modules[{entry:?}];\n")
}

/// Each module becomes a function that returns its exports, after those that it needs.
fn append(path: &str, appended: &mut Vec<String>, script: &mut String) -> String {
    appended.push(path.to_owned());
    let (source, mut body, mut exports) = (text_of(path), String::new(), Vec::new());
    let mut lines = source.lines();
    while let Some(line) = lines.next() {
        if let Some(first) = line.strip_prefix("import {").or(line.strip_prefix("export {")) {
            let mut statement = first.to_owned();
            while !statement.ends_with(';') {
                statement += lines.next().expect("a statement ends in a semicolon");
            }
            let (names, specifier) = statement.split_once("} from ").expect("it names a module");
            let needed = resolve(path, specifier.trim_matches(['"', ';']));
            if !appended.contains(&needed) {
                append(&needed, appended, script);
            }
            if line.starts_with("export") {
                exports.push(names.trim_matches([' ', ',']).to_owned());
            }
            // An entry may both import a name and pass it on, which `const` would refuse.
            body += &format!("var {{{}}} = modules[{needed:?}];\n", names.replace(" as ", ": "));
            continue;
        }
        let declaration = line.strip_prefix("export ").inspect(|declaration| {
            let keywords = ["async", "function", "class", "const"];
            let mut words = declaration.split([' ', '(']);
            exports.extend(words.find(|word| !keywords.contains(word)).map(str::to_owned));
        });
        body += declaration.unwrap_or(line).trim_start();
        body.push('\n');
    }
    let exports = exports.join(", ");
    *script += &format!("modules[{path:?}] = (() => {{\n{body}return {{ {exports} }};\n}})();\n");
    exports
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
    use crate::web::component;

    #[test]
    fn a_bundle_holds_each_module_once_and_before_its_users() {
        let script = component();
        let definition = |path: &str| format!("modules[{path:?}] = (");
        assert_eq!(script.matches(&definition("core/numbers.js")).count(), 1);
        let place = |path| script.find(&definition(path)).unwrap();
        assert!(place("core/numbers.js") < place("ui/camera.js"));
        assert!(script.contains("return { Camera };"));
        let is_linkage = |line: &&str| line.starts_with("import ") || line.starts_with("export ");
        let linkage: Vec<_> = script.lines().filter(is_linkage).collect();
        assert!(linkage.len() == 1 && linkage[0].contains("NetlandMap, httpSource"), "{linkage:?}");
        // These act on the explorer's own page: its address, its storage and its key.
        for path in ["core/api.js", "core/key.js", "core/route.js", "core/storage.js"] {
            assert!(!script.contains(&definition(path)), "{path}");
        }
        // Either would end the element that holds it, or change how it is read.
        assert!(!script.contains("</script") && !script.contains("<!--"));
    }
}
