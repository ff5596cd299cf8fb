//! `witness` and `roster`: what members, the tracer and mirrors take from an epoch.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use fdgs::{Error, Kind, Roster, Update, Witness};

use crate::shared::members::{Member, MemberArgument};
use crate::shared::output::Destination;
use crate::shared::{Failure, Files, print, progress};

/// Take from a roster or an update what a member needs to sign in its epoch
#[derive(Args)]
#[command(group(ArgGroup::new("source").required(true)), group(ArgGroup::new("who").required(true)))]
#[command(after_help = "Examples:
  fdgs witness --group group.pub --roster e1.roster --member alice.pub --out alice.witness
  fdgs witness --group group.pub --update e5.update --witness alice.witness --out alice.witness")]
pub struct TakeWitness {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The roster of the epoch to sign in
    #[arg(long, value_name = "FILE", group = "source")]
    roster: Option<PathBuf>,

    /// An update that leads to the epoch to sign in
    #[arg(long, value_name = "FILE", group = "source")]
    update: Option<PathBuf>,

    /// The member's .pub file, key or index. With --update, one who joined in its span
    #[arg(long, group = "who")]
    member: Option<MemberArgument>,

    /// The member's earlier witness, which --out may replace
    #[arg(long, value_name = "FILE", group = "who")]
    witness: Option<PathBuf>,

    /// Do not check the whole roster, and so take the size of the anonymity set on trust
    #[arg(long)]
    no_check: bool,

    #[command(flatten)]
    destination: Destination,
}

/// Make a later epoch's roster from an earlier one and an update
#[derive(Args)]
#[command(after_help = "Example:
  fdgs roster --group group.pub --roster e1.roster --update e5.update --out e5.roster")]
pub struct UpdateRoster {
    /// The group's public key
    #[arg(long, value_name = "FILE")]
    group: PathBuf,

    /// The earlier roster, which --out may replace
    #[arg(long, value_name = "FILE")]
    roster: PathBuf,

    /// The update, or - for standard input
    #[arg(long, value_name = "FILE")]
    update: PathBuf,

    #[command(flatten)]
    destination: Destination,
}

enum Source {
    Roster(Roster),
    Update(Update),
}

enum Holder {
    Named(Member),
    Of(Box<Witness>),
}

impl TakeWitness {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let group = files.group(&self.group)?;
        let source = match (&self.roster, &self.update) {
            (Some(path), _) => Source::Roster(files.roster(path, &group)?),
            (_, Some(path)) => Source::Update(files.update(path, &group)?),
            _ => unreachable!("clap requires one"),
        };
        let holder = match (&self.member, &self.witness) {
            (Some(member), _) => Holder::Named(member.read(files, &group)?),
            (_, Some(path)) => Holder::Of(files.witness(path, &group)?.into()),
            _ => unreachable!("clap requires one"),
        };
        let output = files.create_over(&self.destination, Some(Kind::Witness))?;
        let witness = self.take(&source, &holder).map_err(|error| files.blame(error))?;
        if witness.is_alone() {
            print::warning(format_args!(
                "this is the only member of epoch {}, so a signature hides nobody",
                witness.epoch().number()
            ));
        }
        if let Err(error) = witness.epoch().check_signable() {
            print::warning(format_args!("{error}, so this witness cannot sign"));
        }
        if let Holder::Of(old) = holder
            && old.epoch().number() > witness.epoch().number()
        {
            let [old, new] = [&*old, &witness].map(|witness| witness.epoch().number());
            print::warning(format_args!("this goes back from epoch {old} to epoch {new}"));
        }
        output.commit_with(&witness.to_bytes())
    }

    fn take(&self, source: &Source, holder: &Holder) -> Result<Witness, Error> {
        let spinner = progress::spinner("checking the tree");
        let witness = match (source, holder) {
            (Source::Update(update), Holder::Named(member)) => update.witness(member),
            (Source::Update(update), Holder::Of(old)) => update.refresh(old),
            (Source::Roster(roster), Holder::Named(member)) => roster.witness(member),
            (Source::Roster(roster), Holder::Of(old)) => {
                roster.epoch().check_no_conflict(old.epoch())?;
                roster.witness(&old.member().key)
            }
        }?;
        if let (Source::Roster(roster), false) = (source, self.no_check) {
            roster.check()?;
            drop(spinner);
            let (number, count) = (roster.epoch().number(), roster.member_count());
            let members = if count == 1 { "member" } else { "members" };
            print::note(format_args!("checked the roster: epoch {number} has {count} {members}"));
        }
        Ok(witness)
    }
}

impl UpdateRoster {
    pub fn run(self, files: &mut Files) -> Result<(), Failure> {
        let group = files.group(&self.group)?;
        let (old, update) =
            (files.roster(&self.roster, &group)?, files.update(&self.update, &group)?);
        let mut output = files.create_over(&self.destination, Some(Kind::Roster))?;
        let sink = progress::bytes("writing the roster", None).wrap_write(&mut output);
        update.write_roster(&old, sink).map_err(|error| files.blame(error))?;
        output.commit()
    }
}
