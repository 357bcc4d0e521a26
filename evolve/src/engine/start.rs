//! Starts or resumes a run: checks it against what is stored, calibrates, and scores the seed.

use std::path::Path;
use std::sync::Mutex;

use rplan_base::{Map, closest};

use super::evaluate::Evaluation;
use super::{Engine, State, Suites};
use crate::config::{Settings, Training};
use crate::control::Control;
use crate::prompt::Templates;
use crate::runner::{Machine, Runner};
use crate::source::{CallId, Mailbox, Pool, Source};
use crate::store::Store;
use crate::{Assets, Error, Event, Status, candidate, files};

/// What can be built and checked before the run's folder is touched.
pub(crate) struct Parts {
    settings: Settings,
    templates: Templates,
    generation: Pool,
    repair: Pool,
    /// A resumed run has its seed stored, and does not need the file.
    seed: Result<Seed, Error>,
}

struct Seed {
    text: String,
    fingerprint: String,
    is_shipped: bool,
}

impl Parts {
    pub(crate) fn new(
        settings: &Settings,
        assets: Assets,
        environment: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, Error> {
        Ok(Self {
            settings: settings.clone(),
            templates: Templates::new(assets, settings.prompt.folder.as_deref())?,
            generation: Pool::new(&settings.generation, environment)?,
            repair: Pool::new(&settings.repair_pool(), environment)?,
            seed: Seed::read(&settings.seed_heuristic, assets),
        })
    }
}

impl Seed {
    fn read(name: &str, assets: Assets) -> Result<Self, Error> {
        let shipped = |name: &str| assets.heuristics.iter().find(|(known, _)| *known == name);
        let found = shipped(&format!("seed-{name}")).or(shipped(name.trim_end_matches(".hdsl")));
        let source = match found {
            Some((name, text)) => rplan_base::Source::new(&format!("{name}.hdsl"), *text),
            None if name.contains(['/', '.']) => rplan_base::Source::read(Path::new(name))
                .map_err(|error| Error::Invalid(error.to_string()))?,
            None => {
                let near = closest(name, assets.heuristics.iter().map(|(name, _)| *name));
                let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
                return Err(Error::Invalid(format!(
                    "the seed `{name}` is neither a file nor a shipped heuristic{hint}"
                )));
            }
        };
        let program = rplan_dsl::compile(&source).map_err(Error::BadSeed)?;
        let text = files::without_header(source.text()).into();
        Ok(Self { text, fingerprint: program.fingerprint(), is_shipped: found.is_some() })
    }
}

impl<'a> Engine<'a> {
    pub(super) fn start(
        folder: &'a Path,
        parts: Parts,
        suites: &Suites,
        runner: &'a dyn Runner,
        machine: &Machine,
        control: &'a Control<'a>,
    ) -> Result<Self, Error> {
        let Parts { mut settings, templates, generation, repair, seed } = parts;
        let store = Store::open(folder)?;
        let seed = reconcile(&store, &settings, suites, seed)?;
        let tag = store.fact("tag")?.unwrap_or_else(|| format!("{:04x}", fastrand::u16(..)));
        settings.random_seed.get_or_insert_with(|| fastrand::u32(..));
        store.set_fact("tag", &tag)?;
        store.set_fact("settings", &settings.to_toml())?;
        files::write_changed(&folder.join("last-settings.toml"), &settings.to_toml())?;
        match store.fact("machine")? {
            None => store.set_fact("machine", &machine.name)?,
            Some(old) if old != machine.name => control.warn(format!(
                "the run was calibrated on {old}, so scores from {} may not be comparable",
                machine.name
            )),
            Some(_) => {}
        }
        announce(&generation, &repair, control);
        let (training, ff) = suites.calibrate(&settings.training, &store, runner, control)?;
        let state = Mutex::new(State::load(store, &settings)?);
        let engine = Self {
            folder,
            settings,
            templates,
            generation,
            repair,
            runner,
            control,
            tag,
            training,
            ff,
            state,
        };
        engine.reopen_calls()?;
        engine.plant(seed)?;
        Ok(engine)
    }

    /// Scores a new run's seed, and puts it on every island.
    fn plant(&self, seed: Option<Seed>) -> Result<(), Error> {
        if let Some(seed) = seed {
            let origin = CallId { iteration: 0, attempt: 0 };
            let program = self.state().store.intern(origin, &seed.fingerprint, &seed.text)?;
            let (individual, pass) = match self.evaluate(&program)? {
                Evaluation::Scored(individual, pass) => (individual, pass),
                Evaluation::Fault(fault) => return Err(Error::SeedFault(fault)),
            };
            let State { store, archive, .. } = &mut *self.state();
            store.atomically(|| {
                store.set_fitness(&individual, pass)?;
                (0..self.settings.archive.islands).try_for_each(|island| {
                    archive.place(island, individual);
                    store.add_member(island, individual.id)
                })
            })?;
        }
        let state = self.state();
        if let Some(status) = self.status(&state) {
            let Status { finished, total, seed, best, .. } = status;
            self.note(format!("The seed scores {seed}, and FF {:.3}.", self.ff.score));
            if finished > 0 {
                self.note(format!("Resuming after {finished} of {total} iterations, at {best}."));
            }
        }
        files::publish(self.folder, &state.store, &state.archive)
    }

    /// A prompt in a mailbox stays open, since its reply may come at any time. Other calls that the
    /// last start left unanswered are planned afresh, with the present pools.
    fn reopen_calls(&self) -> Result<(), Error> {
        let (store, mut open) = (&self.state().store, Vec::new());
        for call in store.calls()?.iter().filter(|call| call.answer.is_none()) {
            let mailbox = self.pool(call.id).named(&call.source).and_then(Source::mailbox);
            match store.last_call(call.id.iteration)? {
                Some(whole) if mailbox.is_some() && !call.is_builtin => {
                    open.push(Mailbox::stem(&self.tag, whole.id, &whole.prompt));
                }
                _ => store.withdraw(call.id)?,
            }
        }
        let mut mailboxes =
            self.generation.0.iter().chain(&self.repair.0).filter_map(Source::mailbox);
        mailboxes.try_for_each(|mailbox| mailbox.prepare(&self.tag, &open))
    }
}

impl State {
    fn load(store: Store, settings: &Settings) -> Result<Self, Error> {
        let mut finished = vec![0; settings.archive.islands];
        for iteration in store.iterations()?.iter().filter(|iteration| iteration.verdict.is_some())
        {
            finished[iteration.island % settings.archive.islands] += 1;
        }
        let archive = store.archive(&settings.archive)?;
        let answers = store.calls()?.into_iter().filter_map(|call| call.answer);
        let failures_in_a_row = Map::default();
        let mut state = Self {
            store,
            archive,
            finished,
            asking: 0,
            evaluating: 0,
            tokens: 0,
            cost: 0.0,
            failures_in_a_row,
        };
        answers.for_each(|answer| state.charge(answer.usage));
        Ok(state)
    }
}

/// Refuses settings under which stored scores would mean something else. Gives the seed if it is
/// still to be scored. A run that has no score yet just starts again when its settings change.
fn reconcile(
    store: &Store,
    settings: &Settings,
    suites: &Suites,
    seed: Result<Seed, Error>,
) -> Result<Option<Seed>, Error> {
    let Some(stored) = store.settings()? else { return seed.map(Some) };
    let is_named_alike = stored.seed_heuristic == settings.seed_heuristic;
    // The stored fingerprint may be an earlier release's, so the stored text is checked again.
    let is_stored_seed = |seed: &Seed| -> Result<bool, Error> {
        let stored = store.seed()?.and_then(|program| candidate::check(&program.source).ok());
        Ok(stored.is_some_and(|stored| stored.fingerprint() == seed.fingerprint))
    };
    let change = changed_setting(&stored, settings).or_else(|| {
        let is_same = store.training_tasks().is_ok_and(|tasks| tasks == suites.identity());
        (!is_same).then(|| "other training tasks".into())
    });
    if store.individuals()?.is_empty() {
        let seed = seed?;
        if change.is_some() || (store.has_programs()? && !is_stored_seed(&seed)?) {
            store.clear()?;
        }
        return Ok(Some(seed));
    }
    let is_same_seed = match seed {
        Ok(seed) => (seed.is_shipped && is_named_alike) || is_stored_seed(&seed)?,
        Err(_) if is_named_alike => true,
        Err(error) => return Err(error),
    };
    match change.or((!is_same_seed).then(|| format!("another seed ({})", stored.seed_heuristic))) {
        None => Ok(None),
        Some(change) => Err(Error::Invalid(format!(
            "the run in this folder was started with {change}: keep that to resume it, or give \
             another --out"
        ))),
    }
}

/// The old value of a setting that may not change.
fn changed_setting(old: &Settings, new: &Settings) -> Option<String> {
    if old.archive.islands != new.archive.islands {
        return Some(format!("`archive.islands = {}`", old.archive.islands));
    }
    // A suite may move: its tasks are compared by content.
    let table = |training: &Training| {
        let training = Training { suite: String::new(), benchmarks: None, ..training.clone() };
        toml::Table::try_from(training).unwrap_or_default()
    };
    let (old, new) = (table(&old.training), table(&new.training));
    let changed = old.iter().find(|&(key, value)| new.get(key) != Some(value));
    changed.map(|(key, value)| format!("`training.{key} = {value}`"))
}

fn announce(generation: &Pool, repair: &Pool, control: &Control) {
    let list = |pool: &Pool| pool.0.iter().map(Source::describe).collect::<Vec<_>>().join(", ");
    let note = if generation.0.iter().all(|source| source.moves().is_some()) {
        "No model is configured, so the built-in mutator makes the children.".into()
    } else {
        format!("Children come from {}, and repairs from {}.", list(generation), list(repair))
    };
    control.tell(Event::Note(note));
}
