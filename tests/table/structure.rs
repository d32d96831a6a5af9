//! The project is as its manual says.

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn each_folder_uses_only_those_in_the_rows_above_it() {
    let page = read(&root().join("docs/architecture.md"));
    let rows: Vec<Vec<&str>> = (page.lines().filter(|line| line.starts_with("| `")))
        .map(|row| {
            row.split('|')
                .nth(1)
                .unwrap()
                .split('`')
                .skip(1)
                .step_by(2)
                .collect()
        })
        .collect();
    let row_of = |folder: &str| rows.iter().position(|row| row.contains(&folder));
    let folders = root().join("src").read_dir().unwrap().flatten();
    for folder in folders.filter(|entry| entry.path().is_dir()) {
        let name = folder.file_name().into_string().unwrap();
        let own = row_of(&name).unwrap_or_else(|| panic!("the page lacks `{name}`"));
        let files = files_under(&folder.path());
        for file in files
            .iter()
            .filter(|file| file.extension() == Some("rs".as_ref()))
        {
            for path in read(file).split("crate::").skip(1) {
                let used = path.split([':', ';']).next().unwrap();
                let is_allowed = used == name || row_of(used).is_some_and(|row| row < own);
                assert!(is_allowed, "{} uses {used}", file.display());
            }
        }
    }
}

#[test]
fn a_review_needs_no_camera_and_no_window_and_only_the_command_line_prints() {
    let sources = |folder: &str| {
        let files = files_under(&root().join(folder)).into_iter();
        files.filter(|file| file.extension() == Some("rs".as_ref()))
    };
    for file in ["review", "analysis", "crowd", "scene", "plans"]
        .into_iter()
        .flat_map(|name| sources(&format!("src/{name}")))
    {
        for folder in [
            "render",
            "tracking",
            "display",
            "camera",
            "detection",
            "calibration",
        ] {
            assert!(
                !read(&file).contains(&format!("crate::{folder}")),
                "{} uses {folder}",
                file.display()
            );
        }
    }
    for file in sources("src").filter(|file| !file.starts_with(root().join("src/cli"))) {
        let prints = ["(std::io::std", "(io::std", "ProgressBar"]
            .iter()
            .any(|call| read(&file).contains(call));
        assert!(!prints, "{} prints", file.display());
    }
}

#[test]
fn the_manuals_links_lead_somewhere_and_no_page_or_picture_is_left_out() {
    let mut unlinked = files_under(&root().join("docs"));
    let mut pages = unlinked.clone();
    pages.retain(|file| file.extension() == Some("md".as_ref()));
    pages.push(root().join("README.md"));
    for page in pages {
        let text = read(&page);
        let links = text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let broken = format!("{}: {link}", page.display());
            let target = target.canonicalize().expect(&broken);
            let is_heading = |line: &str| {
                let words = line.trim_start_matches(['#', ' ']).to_lowercase();
                let slug = words.replace(' ', "-").replace(['`', '\'', ',', ':'], "");
                line.starts_with('#') && slug == heading
            };
            assert!(
                heading.is_empty() || read(&target).lines().any(is_heading),
                "{broken}"
            );
            unlinked.retain(|file| file.canonicalize().unwrap() != target);
        }
    }
    assert_eq!(unlinked, [] as [PathBuf; 0]);
}
