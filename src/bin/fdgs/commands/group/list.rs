//! `group list`.

use std::io::{self, BufWriter, Write};

use fdgs::{Error, Registration, Store};
use serde_json::json;

use super::Folder;
use crate::shared::output::Spool;
use crate::shared::{Failure, Files, print};

pub fn list(files: &mut Files, folder: &Folder, json: bool) -> Result<(), Failure> {
    let (store, mut spool) = (folder.read(files)?, Spool::new());
    let outcome = write_table(&store, BufWriter::new(&mut spool), json);
    drop(store);
    // The rows before a damaged one are worth having.
    print::stream(|out| spool.copy_to(out))?;
    outcome.map_err(|error| folder.blame(error))
}

fn write_table(store: &Store, mut out: impl Write, json: bool) -> Result<(), Error> {
    let (start, end) =
        if json { ("[", "\n]\n") } else { ("index  status    joined  revoked  key", "\n") };
    out.write_all(start.as_bytes())?;
    for member in store.members() {
        let member = member.inspect_err(|_| _ = writeln!(out))?;
        write_row(&mut out, &member, store.epoch_count(), json)?;
    }
    out.write_all(end.as_bytes())?;
    Ok(out.flush()?)
}

fn write_row(
    out: &mut dyn Write,
    member: &Registration,
    latest: u64,
    json: bool,
) -> io::Result<()> {
    let Registration { index, key, joined, revoked, .. } = member;
    let status = match *revoked {
        Some(revoked) if revoked <= latest => "revoked",
        Some(_) => "leaving",
        None if *joined <= latest => "active",
        None => "joining",
    };
    let key = (!member.is_placeholder()).then(|| key.to_string());
    if json {
        let comma = if *index == 0 { "" } else { "," };
        let row = json!({ "index": index, "status": status, "joined": joined, "revoked": revoked, "key": key });
        write!(out, "{comma}\n{row}")
    } else {
        let revoked = revoked.map_or("-".to_owned(), |epoch| epoch.to_string());
        let key = key.as_deref().unwrap_or("unknown (a placeholder)");
        write!(out, "\n{index:<6} {status:<9} {joined:<7} {revoked:<8} {key}")
    }
}
