//! Telling the files of an earlier report from others that must not be replaced.

use std::path::Path;

use super::Report;
use super::document::SVG_MARK;

impl Report {
    /// Whether `folder` has a file of this `name` that no report wrote, or that cannot be read.
    pub fn would_clobber(folder: &Path, name: &str) -> bool {
        let text = |name: &str| {
            let path = folder.join(name);
            // Opening a pipe would wait for ever.
            path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten().unwrap_or_default()
        };
        let study = Some(text("README.md")).filter(|page| page.starts_with(Self::FIRST_LINE));
        let is_ours = match name {
            "index.html" => text(name).contains(&format!("<title>{}</title>", super::PAGE_TITLE)),
            "README.md" => study.is_some(),
            _ => {
                study.is_some_and(|page| page.contains(&format!("]({name})")))
                    || text(name).ends_with(SVG_MARK)
            }
        };
        folder.join(name).symlink_metadata().is_ok() && !is_ours
    }
}
