//! The twin's two parts in a real job: the rehearsal before it, and the shadow beside it.

use super::console::{Audience, Console, News};
use super::screen;
use crate::arguments::{DriveArguments, USUAL_JOURNAL, blame};
use crate::failure::Failure;
use crate::output;
use crate::wording::{TwinProgress, duration, table};
use crossbeam_channel::{Receiver, Sender, bounded};
use pyrotwin_host::journal::Subject;
use pyrotwin_host::port::Port;
use pyrotwin_host::{Activity, HostError, Place, Sighting};
use pyrotwin_plant::Surface;
use pyrotwin_twin::{Forecast, Preview, Shadow};
use std::panic;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

const BACKLOG: usize = 256;
/// The shadow's picture is redrawn this often, but rests for this many times as long as it took.
const DRAWING_INTERVAL: Duration = Duration::from_secs(5);
const DRAWING_REST: u32 = 20;

pub(crate) type Host<'a> = pyrotwin_host::Host<'a, Port, Console<'a>>;

/// What a run on the twin foretells.
pub(crate) struct Rehearsal {
    pub machine_seconds: f64,
    pub forecast: Forecast,
}

fn preview<'a>(subject: &'a Subject, input: Option<&Path>) -> Result<Preview<'a>, Failure> {
    let Subject { job, machine, material, bearings, seed, .. } = subject;
    let mut preview = Preview::with_bearings(job, machine, material, *bearings).map_err(blame(input))?;
    preview.setup.seed = *seed;
    Ok(preview)
}

impl Rehearsal {
    /// Tells the warnings, and refuses a job that the twin cannot finish.
    pub(crate) fn of(subject: &Subject, input: Option<&Path>) -> Result<Self, Failure> {
        let mut progress = TwinProgress::new(&subject.job);
        let (report, forecast) = preview(subject, input)?.forecast(|time, line| progress.update(time, line));
        drop(progress);
        output::warn(&report.warnings);
        match report.failure {
            Some(reason) => Err(Failure::Refused(format!("the job fails on the twin: {reason}"))),
            None => Ok(Self { machine_seconds: report.machine_seconds, forecast }),
        }
    }
}

/// Sets a flag if its thread panics.
struct PanicFlag<'a>(&'a AtomicBool);

impl Drop for PanicFlag<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(thread::panicking(), Ordering::Relaxed);
    }
}

/// Lets `stream` run a job from `start`, with the keyboard, the screen and the shadow around it.
pub(crate) fn run<'a>(
    mut host: Host<'a>,
    subject: &Subject,
    Rehearsal { forecast, .. }: Rehearsal,
    start: Place,
    arguments: &DriveArguments,
    journal: &Path,
    stream: impl FnOnce(&mut Host<'a>) -> Result<(), HostError>,
) -> Result<(), Failure> {
    let shadow = preview(subject, Some(journal))?.shadow();
    let (has_panicked, signals) = (Arc::new(AtomicBool::new(false)), &host.operator().desk().signals);
    let has_keyboard = host.operator().take_keys();
    let (ending, last, is_known_dark, mut shadow) = thread::scope(|scope| {
        let ((screen, news), (sighted, sightings)) = (bounded(BACKLOG), bounded(BACKLOG));
        let (warnings, flag, forecast) = (screen.clone(), &*has_panicked, &forecast);
        scope.spawn(move || {
            let _flag = PanicFlag(flag);
            screen::show(&news, forecast, has_keyboard, subject.machine.dialect.has_overrides());
        });
        let shadowing = scope.spawn(move || {
            let _flag = PanicFlag(flag);
            keep_pace(shadow, start, &sightings, &warnings, &arguments.output)
        });

        // The host is moved in, so that a panic drops its channels too and the threads can end.
        let mut host = host;
        host.operator().audience =
            Some(Audience { screen, shadow: sighted, has_panicked: Arc::clone(&has_panicked) });
        let ending = stream(&mut host);
        let (last, is_known_dark) = (host.operator().last_sighting, host.is_known_dark());
        drop(host);
        signals.release();
        (
            ending,
            last,
            is_known_dark,
            shadowing.join().unwrap_or_else(|payload| panic::resume_unwind(payload)),
        )
    });

    // Said before the picture is drawn, which takes a while.
    let place = last.map_or(start, |last| last.place);
    let outcome = ending.as_ref().map_err(|error| {
        let (share, left) = screen::standing(&forecast, place);
        let named = if journal == Path::new(USUAL_JOURNAL) {
            String::new()
        } else {
            format!(" {}", journal.display())
        };
        warn_unless_dark(is_known_dark);
        let is_locked = last.is_some_and(|last| last.status.activity == Activity::Locked);
        let doubt = if is_locked { " The head may have lost its position." } else { "" };
        Failure::Job(format!(
            "{error}\nIt got {:.0} % of the way, with {} left.{doubt}\nTo go on: pyrotwin resume{named} --port {}",
            (100.0 * share).floor(),
            duration(left.as_secs_f64()),
            arguments.port.name
        ))
    });
    shadow.run_to(place);
    let drawn = draw(&shadow.finish(ending.is_ok()), &arguments.output);
    let picture = match drawn {
        Ok(()) => Some(("Shadow", arguments.output.display().to_string())),
        // The burn is what was asked for.
        Err(failure) => {
            output::tell("warning", &failure.to_string());
            None
        }
    };
    let finished =
        last.filter(|_| ending.is_ok()).map(|last| ("Finished in", duration(last.running.as_secs_f64())));
    output::print(&table(finished.into_iter().chain(picture)));
    outcome.copied()
}

/// For after an error.
pub(crate) fn warn_unless_dark(is_known_dark: bool) {
    if !is_known_dark {
        output::tell(
            "DANGER",
            "the controller did not confirm the stop.\nIt may still be moving, and the beam may stay on: cut its power if in doubt.",
        );
    }
}

fn keep_pace<'a>(
    mut shadow: Shadow<'a>,
    start: Place,
    sightings: &Receiver<Sighting>,
    screen: &Sender<News>,
    picture: &Path,
) -> Shadow<'a> {
    shadow.run_to(start);
    let (mut draw_at, mut drawn_place) = (Some(Instant::now() + DRAWING_INTERVAL), Place::default());
    for sighting in sightings {
        let mut warning = shadow.follow(&sighting);
        let started = Instant::now();
        if let Some(plaque) = shadow
            .plaque()
            .filter(|_| draw_at.is_some_and(|at| at <= started) && sighting.place > drawn_place)
        {
            let failure = draw(plaque, picture).err();
            draw_at =
                failure.is_none().then(|| started + DRAWING_INTERVAL.max(DRAWING_REST * started.elapsed()));
            (warning, drawn_place) = (warning.or(failure.map(|failure| failure.to_string())), sighting.place);
        }
        warning.into_iter().for_each(|warning| _ = screen.send(News::Warning(warning)));
    }
    shadow
}

fn draw(plaque: &Surface, path: &Path) -> Result<(), Failure> {
    output::write(path, |out| pyrotwin_render::write_lit(plaque, out))
}
