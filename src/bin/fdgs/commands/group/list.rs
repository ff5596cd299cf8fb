//! `group list` and `group check`.

use std::io::{self, BufWriter, Write};

use fdgs::{Error, Registration, Store};
use serde_json::json;

use super::Folder;
use crate::shared::output::Spool;
use crate::shared::{Failure, Files, print, progress};

pub fn check(files: &mut Files, folder: &Folder) -> Result<(), Failure> {
    let (store, spinner) = (folder.read(files)?, progress::spinner("checking"));
    let status =
        store.check().and_then(|()| store.status()).map_err(|error| folder.blame(error))?;
    drop((store, spinner));
    print::line(format_args!(
        "ok: the store is sound (keys: {}, epochs: {})",
        status.registered, status.epochs
    ))
}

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
    if json {
        let (comma, key) = (if *index == 0 { "" } else { "," }, key.to_string());
        let row = json!({ "index": index, "status": status, "joined": joined, "revoked": revoked, "key": key });
        write!(out, "{comma}\n{row}")
    } else {
        let revoked = revoked.map_or("-".to_owned(), |epoch| epoch.to_string());
        write!(out, "\n{index:<6} {status:<9} {joined:<7} {revoked:<8} {key}")
    }
}
