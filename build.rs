//! Gathers the licences of all that is built into netland, for `netland licenses`.
//!
//! It reads `Cargo.lock`, and the sources that cargo has unpacked for this build. It runs no tool and
//! needs no network.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

const PREFACE: &str = "\
netland is licensed under MIT OR Apache-2.0, at your option.

It is built with the Rust standard library (MIT OR Apache-2.0), and from the packages below. Some of
them serve only to build or test it, or only on other systems. The source of each is published under
its name and version in Rust's package registry. They embed SQLite, which is in the public domain,
Zstandard, fonts, and Swagger UI, whose notices follow with theirs.
";
const OWN_TEXTS: [(&str, &str); 3] = [
    ("netland", "LICENSE-MIT"),
    ("netland", "LICENSE-APACHE"),
    // The crate that embeds the font has its copyright line, but not its licence.
    ("GNU Unifont", "licenses/OFL-1.1.txt"),
];
const NOTICE_NAMES: [&str; 5] = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];
/// Far enough to reach the notices of the fonts and C libraries that a crate holds.
const DEPTH: usize = 3;

/// Each distinct text, under its words, with all that it covers.
#[derive(Default)]
struct Texts(BTreeMap<String, (Vec<String>, String)>);

impl Texts {
    fn add(&mut self, owner: String, text: &str) {
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let entry = self.0.entry(words).or_insert_with(|| (Vec::new(), text.replace('\r', "")));
        entry.0.push(owner);
    }

    fn gather(&mut self, package: &str, folder: &Path, depth: usize) -> io::Result<()> {
        for path in entries(folder) {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let text = || fs::read(&path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
            if path.is_dir() {
                if depth > 1 && !name.starts_with("test") {
                    self.gather(package, &path, depth - 1)?;
                }
            } else if is_notice(&name) {
                self.add(format!("{package} ({name})"), &text()?);
            } else if name == "README.md" {
                if let Some((_, rest)) = text()?.split_once("## Legalese") {
                    let section = rest.split("\n#").next().unwrap_or(rest);
                    self.add(format!("{package} ({name})"), section);
                }
            } else if name.ends_with(".zip") {
                self.gather_from_archive(package, &path)?;
            }
        }
        Ok(())
    }

    /// Swagger UI comes as one.
    fn gather_from_archive(&mut self, package: &str, path: &Path) -> io::Result<()> {
        let Ok(mut archive) = zip::ZipArchive::new(fs::File::open(path)?) else { return Ok(()) };
        for index in 0..archive.len() {
            let Ok(member) = archive.by_index(index) else { continue };
            let Some(name) = member.enclosed_name() else { continue };
            let file = name.file_name().unwrap_or_default().to_string_lossy();
            if name.components().count() <= DEPTH && member.is_file() && is_notice(&file) {
                self.add(format!("{package} ({})", name.display()), &io::read_to_string(member)?);
            }
        }
        Ok(())
    }
}

fn is_notice(file: &str) -> bool {
    let file = file.to_uppercase();
    !file.ends_with(".RS") && NOTICE_NAMES.iter().any(|name| file.starts_with(name))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = found.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The first `key = "value"` of a file that cargo wrote.
fn field<'a>(toml: &'a str, key: &str) -> Option<&'a str> {
    toml.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(" = \"")?.strip_suffix('"'))
}

/// Unpacked crates, by their folders' names.
fn sources() -> BTreeMap<String, PathBuf> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo"))).unwrap_or_default();
    let mut roots = entries(&home.join("registry/src"));
    roots.push("vendor".into());
    let named = |path: PathBuf| Some((path.file_name()?.to_str()?.to_owned(), path));
    roots.iter().flat_map(|root| entries(root)).filter_map(named).collect()
}

/// `cargo vendor` leaves out the version, and `cargo install` without `--locked` may choose another.
fn find<'a>(sources: &'a BTreeMap<String, PathBuf>, name: &str, version: &str) -> Option<&'a Path> {
    let series = format!("{name}-{}.", version.split('.').next()?);
    let other = || sources.iter().rfind(|(folder, _)| folder.starts_with(&series)).map(|it| it.1);
    let exact = sources.get(&format!("{name}-{version}")).or_else(|| sources.get(name));
    exact.or_else(other).map(PathBuf::as_path)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=Cargo.lock");
    let (mut list, mut texts, sources) = (String::new(), Texts::default(), sources());
    for (owner, file) in OWN_TEXTS {
        println!("cargo::rerun-if-changed={file}");
        texts.add(owner.into(), &fs::read_to_string(file)?);
    }
    let lock = fs::read_to_string("Cargo.lock").unwrap_or_default();
    for locked in lock.split("[[package]]").filter(|locked| field(locked, "source").is_some()) {
        let (Some(name), Some(version)) = (field(locked, "name"), field(locked, "version")) else {
            continue;
        };
        // Cargo unpacks only what this system and these features need.
        let Some(folder) = find(&sources, name, version) else { continue };
        let Ok(manifest) = fs::read_to_string(folder.join("Cargo.toml")) else { continue };
        let package = format!("{name} {}", field(&manifest, "version").unwrap_or(version));
        let license = field(&manifest, "license").unwrap_or("see its notice");
        let home = field(&manifest, "repository").unwrap_or_default();
        writeln!(list, "{package}: {license}  {home}")?;
        texts.gather(&package, folder, DEPTH)?;
    }
    if list.is_empty() {
        let gap = "The sources of the packages were not found, so their notices are missing.";
        println!("cargo::warning={gap} To have them, put the sources in `vendor`.");
        writeln!(list, "{gap}")?;
    }
    let mut notices = format!("{PREFACE}\n{list}");
    let mut texts: Vec<_> = texts.0.into_values().collect();
    texts.sort_by_key(|(owners, _)| (owners[0] != "netland", owners[0].clone()));
    for (owners, text) in texts {
        let (rule, text) = ("=".repeat(80), text.trim_matches('\n'));
        writeln!(notices, "\n{rule}\n{}\n{rule}\n\n{text}", owners.join("\n"))?;
    }
    Ok(fs::write(
        Path::new(&env::var_os("OUT_DIR").ok_or("no OUT_DIR")?).join("notices.txt"),
        notices,
    )?)
}
