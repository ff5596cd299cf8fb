//! What a day's update takes, in bytes and in time.

use std::fs;

use fdgs::{Store, Update, Witness};

use crate::{Club, ROUNDS, Result, compare, seconds, show};

/// The joins in a day, and the revocations.
const CHANGES: u32 = 100;
const STEPS: [&str; 4] =
    ["export (command)", "apply (command)", "export (library)", "apply (library)"];

pub fn measure() -> Result<()> {
    let day = Club::after_a_day(17, 100_000)?;
    let len = fs::metadata(day.desk.path().join("day.update"))?.len();
    let modelled = day.group.params().update_size(18, 100_000, CHANGES.into(), CHANGES.into())?;
    show("a day's update, 100,000 members", len as f64 / 1e3, "kB");
    show("the same, modelled", modelled as f64 / 1e3, "kB");

    let clubs = [Club::after_a_day(14, 1 << 14)?, Club::after_a_day(20, 1 << 20)?];
    compare(STEPS, clubs.each_ref(), 0..ROUNDS, |club, _| club.time_update())
}

impl Club {
    /// A club with so many `members` in epoch 1 and a witness there, and a day's changes in epoch 2.
    fn after_a_day(size: u32, members: u32) -> Result<Self> {
        let club = Self::found(size, members)?;
        for command in ["join club keys", "publish club", "export club --out e"] {
            club.run(&format!("group {command}"))?;
        }
        club.run(
            "witness --group club/group.pub --roster e.roster --member 0 --no-check --out old",
        )?;

        let mut store = Store::open(club.desk.path().join("club"))?;
        store.join(&(0..CHANGES).map(|_| club.new_key()).collect::<Result<Vec<_>>>()?)?;
        // Evenly spread, their paths share the fewest nodes.
        store.revoke((0..CHANGES).map(|number| 1 + number * (members / CHANGES)))?;
        store.publish()?;
        drop(store);
        club.time_update().map(|_| club)
    }

    /// The library's calls leave out the start of a process, which could hide the rest.
    fn time_update(&self) -> Result<[f64; 4]> {
        const APPLY: &str =
            "witness --group club/group.pub --update day.update --witness old --out new";
        let (store, mut file) = (Store::open_read_only(self.desk.path().join("club"))?, Vec::new());
        let old = Witness::read(&self.group, &fs::read(self.desk.path().join("old"))?[..])?;
        Ok([
            seconds(|| self.run("group export club --since 1 --out day"))?,
            seconds(|| self.run(APPLY))?,
            seconds(|| Ok(store.update(1, 2).map(|update| file = update.to_bytes())?))?,
            seconds(|| Ok(Update::read(&self.group, &file[..])?.refresh(&old)?))?,
        ])
    }
}
