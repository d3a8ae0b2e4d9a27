//! Keeps the manual true: its commands print what it shows, and what it points to exists.
//! Its `fun` blocks are run by the test `programs`, and its Rust as doctests of the crate in `tests/`.

#[path = "../../../tests/tests/fixture/builds.rs"]
mod builds;
mod markdown;
mod transcript;

use std::fs;
use std::path::{Path, PathBuf};

#[test]
fn commands_print_what_is_shown() {
    for (path, page) in pages() {
        transcript::follow(&page, checkout()).unwrap_or_else(|fault| panic!("{}, {fault}", path.display()));
    }
}

#[test]
fn all_rust_is_compiled() {
    let doctests = fs::read_to_string(checkout().join("tests/src/lib.rs")).unwrap();
    for (path, page) in pages() {
        let name = path.strip_prefix(checkout()).unwrap().display();
        for block in markdown::blocks(&page).iter().filter(|block| block.language.starts_with("rust")) {
            let is_doctest = block.language == "rust" && doctests.contains(&format!("\"../../{name}\""));
            let is_file = transcript::file_name(block).is_some();
            assert!(is_doctest || is_file, "{name}:{} is neither a doctest nor a file", block.line);
        }
    }
}

#[test]
fn links_lead_somewhere() {
    for (path, page) in pages() {
        let prose =
            markdown::blocks(&page).iter().fold(page.clone(), |page, block| page.replace(&block.text, ""));
        let prose: String = prose.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_there =
                file.exists() && (anchor.is_empty() || anchors(&file).iter().any(|it| it == anchor));
            assert!(is_there, "{} links to {link}", path.display());
        }
    }
}

#[test]
fn the_map_of_the_papers_names_real_files() {
    let page = fs::read_to_string(checkout().join("docs/architecture.md")).unwrap();
    let (_, map) = page.split_once("## The papers").unwrap();
    let cells = map.lines().filter_map(|row| row.split('|').nth(2));
    let files: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(!files.is_empty());
    for file in files {
        let folder = if file.starts_with("fun-") { "" } else { "fun-compiler/src" };
        assert!(checkout().join(folder).join(file).exists(), "there is no {file}");
    }
}

/// The pages in `docs`, and each `README.md` at the top of a folder.
fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let folders = entries(checkout()).chain([checkout().to_owned(), checkout().join("tests/programs")]);
    let paths = entries(&checkout().join("docs")).chain(folders.map(|folder| folder.join("README.md")));
    let paths = paths.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// What a link calls each heading of a page.
fn anchors(page: &Path) -> Vec<String> {
    let page = fs::read_to_string(page).unwrap().to_lowercase();
    let headings = page.lines().filter_map(|line| Some(line.strip_prefix('#')?.split_once(' ')?.1));
    let is_dropped = |character: char| !character.is_alphanumeric() && !"-_".contains(character);
    headings.map(|heading| heading.replace(' ', "-").replace(is_dropped, "")).collect()
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}
