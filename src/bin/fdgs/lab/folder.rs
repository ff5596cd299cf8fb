//! The folder of a report, in which nothing but an earlier report is replaced.

use std::io::Write;
use std::path::PathBuf;

use fdgs::lab::Report;

use crate::shared::output::Output;
use crate::shared::{Failure, Files, print};

pub struct Folder {
    path: PathBuf,
    /// The option that named it.
    option: &'static str,
}

impl Folder {
    /// Comes before measuring, so that a bad path, or another file in the `page`'s place, wastes no time.
    pub fn open(
        path: PathBuf,
        page: &str,
        option: &'static str,
        files: &Files,
    ) -> Result<Self, Failure> {
        if path == *"-" {
            return Err(Failure::new(
                "a report is several files, so it cannot go to standard output",
            )
            .next(format!("give {option} a folder")));
        }
        std::fs::create_dir_all(&path).map_err(|error| {
            Failure::new(format!("cannot write in the folder {}: {error}", path.display()))
        })?;
        let folder = Self { path, option };
        folder.create(page, files)?;
        Ok(folder)
    }

    /// No file gets its name until all are written.
    pub fn save(&self, report: &Report, files: &Files) -> Result<(), Failure> {
        let mut outputs = Vec::new();
        for (name, contents) in report.files() {
            let mut output = self.create(name, files)?;
            output.write_all(contents)?;
            outputs.push((name, output));
        }
        for (name, output) in outputs {
            output.commit()?;
            print::note(format_args!("wrote {}", self.path.join(name).display()));
        }
        Ok(())
    }

    fn create(&self, name: &str, files: &Files) -> Result<Output, Failure> {
        let path = self.path.join(name);
        if Report::would_clobber(&self.path, name) {
            return Err(Failure::new("it is not a report, and would be overwritten")
                .about(path.display())
                .next(format!("choose another {}", self.option)));
        }
        files.create_text(&path)
    }
}
