//! The engine, and the way from a planned task to an outcome.

use super::outcome::{Certainty, Ending, Outcome};
use super::plan::Plan;
use crate::domain::Context;
use crate::plan::Task;
use crate::runtime::{Cancellation, Maker, Method, Monitor, Options, Progress, ProgressCallback};
use crate::slices::Sorting;
use crate::store::WorkDir;
use crate::{Result, SimdLevel};
use std::sync::{Arc, Mutex, PoisonError};

/// A pool of threads with its options. Make one and reuse it.
///
/// Clones share the threads, and so do the engines that the `with_` methods give. Several threads may call one engine
/// at once; each call has its own notes, and the memory budget holds for each call alone.
#[derive(Clone)]
pub struct Engine {
    pub(super) context: Context,
    on_progress: Option<ProgressCallback>,
    cancellation: Cancellation,
    only_plans: bool,
    pub(super) wants_factors: bool,
}

impl Engine {
    /// Starts the threads.
    pub fn new(options: &Options) -> Result<Self> {
        Context::new(options).map(Self::of)
    }

    /// The same for a short program with one engine. On Linux the main thread becomes one of the engine's threads for
    /// good, pinned like them, which spares each call two changes of thread. Elsewhere this is [`Engine::new`].
    ///
    /// ```
    /// let engine = polydet::Engine::on_main_thread(&Default::default())?;
    /// assert_eq!(engine.det(&"[[x, 1], [1, x]]".parse()?)?.into_value()?.to_string(), "x^2 - 1");
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn on_main_thread(options: &Options) -> Result<Self> {
        Context::for_maker(options, Maker::Works).map(Self::of)
    }

    fn of(context: Context) -> Self {
        Self {
            context,
            on_progress: None,
            cancellation: Cancellation::default(),
            only_plans: false,
            wants_factors: false,
        }
    }

    /// For `parse` and `Display`, which need large stacks but have no engine of their own. It is started once in each
    /// process.
    pub(super) fn shared() -> Result<&'static Self> {
        // A child of `fork` has none of its parent's threads, so it starts its own.
        static SHARED: Mutex<Option<(u32, &'static Engine)>> = Mutex::new(None);
        let process = std::process::id();
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, engine)) = shared.filter(|&(maker, _)| maker == process) {
            return Ok(engine);
        }
        let engine = Box::leak(Box::new(Engine::new(&Options { pin: false, ..Options::default() })?));
        Ok(shared.insert((process, engine)).1)
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.context.pool_size()
    }

    /// The instruction set, which is never `Auto`.
    pub fn simd(&self) -> SimdLevel {
        self.context.simd.level()
    }

    /// The name of this machine's processor.
    pub fn processor() -> String {
        crate::sys::processor::name()
    }

    /// The memory budget in bytes, within the limits of the process.
    pub fn memory(&self) -> u64 {
        self.context.memory as u64
    }

    /// The same threads, instruction set and memory budget, with these options for everything else.
    pub fn with_options(&self, options: &Options) -> Self {
        let mut engine = self.clone();
        engine.context.set_options(options);
        engine
    }

    /// The same threads with another method.
    pub fn with_method(&self, method: Method) -> Self {
        Self { context: self.context.with_method(method), ..self.clone() }
    }

    /// Reports each stage, and up to a thousand steps within it. The callback runs on the engine's threads, and should
    /// be brief.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let (sender, stages) = std::sync::mpsc::channel();
    /// engine.with_progress(move |progress| _ = sender.send(progress.stage)).pollaczek_minors(11, 1)?;
    /// assert!(stages.iter().any(|stage| stage == "check"));
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn with_progress(&self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(callback)), ..self.clone() }
    }

    /// Lets a token stop this engine's jobs. A cancelled job unwinds, so this needs `panic = "unwind"`, the default.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let token = polydet::Cancellation::default();
    /// let cancellable = engine.with_cancellation(token.clone());
    /// std::thread::spawn(move || token.cancel());
    /// let error = cancellable.pollaczek_minors(211, 5).unwrap_err();
    /// assert_eq!(error.kind(), polydet::ErrorKind::Cancelled);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn with_cancellation(&self, token: Cancellation) -> Self {
        Self { cancellation: token, ..self.clone() }
    }

    /// Keeps the parts of determinants, characteristic polynomials, resultants and discriminants in a directory. If
    /// that was opened for a shard, an operation does the shard's share and has no value.
    ///
    /// ```
    /// use polydet::{Job, Shard, WorkDir};
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// # let folder = tempfile::tempdir()?;
    /// let job = Job { arguments: vec!["a minor for h = 17".into()], input: Vec::new() };
    /// for index in 0..2 {
    ///     let dir = WorkDir::open(folder.path(), &job, Some(Shard::new(index, 2)?))?;
    ///     assert!(engine.with_work_dir(dir).pollaczek_minors(17, 1)?.is_finished_shard());
    /// }
    /// let dir = WorkDir::open(folder.path(), &Job::to_merge(folder.path())?, None)?;
    /// assert_eq!(engine.with_work_dir(dir).pollaczek_minors(17, 1)?.into_value()?.len(), 1);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn with_work_dir(&self, dir: WorkDir) -> Self {
        let mut engine = self.clone();
        engine.context.work_dir = Some(Arc::new(dir));
        engine
    }

    /// An engine whose operations stop after planning. Their outcomes have a [`Plan`] and no value. It still reads and
    /// writes.
    ///
    /// ```
    /// # let engine = polydet::Engine::new(&Default::default())?;
    /// let outcome = engine.planning().pollaczek_minors(53, 1)?;
    /// assert!(outcome.value().is_none());
    /// assert_eq!(outcome.plan().methods(), [polydet::Method::Newton]);
    /// # Ok::<(), polydet::Error>(())
    /// ```
    pub fn planning(&self) -> Self {
        Self { only_plans: true, ..self.clone() }
    }

    /// Plans a job and, unless this engine only plans, runs it.
    pub(super) fn operate<T: Send + 'static>(
        &self,
        plan: impl FnOnce(&Context) -> Result<Task<T>> + Send,
    ) -> Result<Outcome<T>> {
        self.operate_with(|context| Ok(((), context.clone())), |(), context| plan(context))
    }

    /// The same with an input and a context that `prepare` makes.
    pub(super) fn operate_with<I, T: Send + 'static>(
        &self,
        prepare: impl FnOnce(&Context) -> Result<(I, Context)> + Send,
        plan: impl FnOnce(I, &Context) -> Result<Task<T>> + Send,
    ) -> Result<Outcome<T>> {
        self.supervise(|context| {
            let (input, context) = prepare(context)?;
            let (task, context) = (plan(input, &context)?, &context);
            if self.only_plans {
                let plan = Plan::of_steps(task.into_probed_steps(context), context);
                // A step of `auto` chooses only once it is reached.
                if !plan.methods().contains(&Method::Auto) {
                    self.note_unused_method(&plan.methods(), context);
                }
                return Ok((Ending::Planned, plan));
            }
            let plan = Plan::of_steps(task.steps.clone(), context);
            let result = task.run(context);
            self.conclude(result, plan, context)
        })
    }

    /// The same for a job that has no estimates, and whose plan is these lines.
    pub(super) fn operate_as_described<T: Send>(
        &self,
        lines: String,
        job: impl FnOnce(&Context) -> Result<T> + Send,
    ) -> Result<Outcome<T>> {
        self.supervise(|context| {
            if self.only_plans {
                self.note_unused_method(&[], context);
                return Ok((Ending::Planned, Plan::described(lines)));
            }
            self.conclude(job(context), Plan::described(lines), context)
        })
    }

    /// A shard leaves its results in the work directory, and has no value.
    fn conclude<T>(&self, result: Result<T>, plan: Plan, context: &Context) -> Result<(Ending<T>, Plan)> {
        note_recalled_results(context);
        let Some((dir, shard)) = context.work_dir.as_ref().and_then(|dir| Some((dir, dir.shard()?))) else {
            let value = result?;
            self.note_unused_method(&plan.methods(), context);
            note_unused_parts(context);
            return Ok((Ending::Value(value), plan));
        };
        match result {
            Err(error) if !error.is_left_to_merge() => return Err(error),
            _ => dir.flush().and_then(|()| dir.mark_shard_done())?,
        }
        context.monitor.note(format!("shard {shard} is done; `polydet merge` assembles the result"));
        Ok((Ending::FinishedShard, plan))
    }

    /// Says so if a method was forced that neither the `planned` steps nor any later choice has taken up.
    fn note_unused_method(&self, planned: &[Method], context: &Context) {
        let forced = self.context.options.method;
        if forced == Method::Auto || planned.contains(&forced) || context.monitor.has_taken_up(forced) {
            return;
        }
        let taken = planned.iter().filter(|&&method| method != Method::Auto).map(|method| method.name());
        let mut taken = Vec::from_iter(taken);
        taken.order_by(Ord::cmp);
        taken.dedup();
        let taken = taken.join(" and ");
        let reason = if taken.is_empty() {
            "this job has no choice of method; use auto".into()
        } else {
            format!("it does not apply to this job; use auto, which takes {taken}")
        };
        context.monitor.note(format!("the method {} was not used, since {reason}", forced.name()));
    }

    /// Runs what is neither planned nor split into shards, such as reading.
    pub(super) fn perform<T: Send>(&self, job: impl FnOnce(&Context) -> Result<T> + Send) -> Result<Outcome<T>> {
        self.supervise(|context| Ok((Ending::Value(job(context)?), Plan::described(String::new()))))
    }

    /// Runs a job on the engine's threads, with a monitor of its own.
    fn supervise<T: Send>(&self, job: impl FnOnce(&Context) -> Result<(Ending<T>, Plan)> + Send) -> Result<Outcome<T>> {
        let mut ending = None;
        let Outcome { plan, notes, timings, certainty, .. } = self.supervise_boxed(Box::new(|context| {
            let (result, plan) = job(context)?;
            ending = Some(result);
            Ok(plan)
        }))?;
        Ok(Outcome { ending: ending.expect("the job has run"), plan, notes, timings, certainty })
    }

    /// Not generic, so that it is compiled once. The outcome lacks only its ending.
    fn supervise_boxed(&self, job: Supervised) -> Result<Outcome<()>> {
        let monitor = Arc::new(Monitor::new(self.on_progress.clone(), self.cancellation.clone()));
        let mut context = self.context.clone();
        context.monitor = monitor.clone();
        if crate::sys::span::is_recording() {
            context.threads = context.pool_size();
        }
        let result = context.install(|| monitor.supervise(|| job(&context)));
        // A job that was stopped keeps its last results too.
        if let Some(dir) = &context.work_dir {
            context.note_failure(dir.flush());
        }
        let (notes, timings) = (monitor.take_notes(), monitor.take_timings());
        let certainty = if monitor.is_probable() { Certainty::Probable } else { Certainty::Proved };
        match result {
            Ok(plan) => Ok(Outcome { ending: Ending::Planned, plan, notes, timings, certainty }),
            Err(error) => Err(error.with_notes(notes)),
        }
    }
}

type Supervised<'a> = Box<dyn FnOnce(&Context) -> Result<Plan> + Send + 'a>;

fn note_recalled_results(context: &Context) {
    if let Some(count @ 1..) = context.work_dir.as_ref().map(|dir| dir.recalled()) {
        context.monitor.note(format!("resumed: {count} results were already in the work directory"));
    }
}

/// Stored parts that a finished job never looked for were made for other steps, so their work was done again.
fn note_unused_parts(context: &Context) {
    if let Some(count) = context.work_dir.as_ref().map(|dir| dir.unused("part-")).filter(|&count| count > 0) {
        context.monitor.note(format!(
            "{count} parts in the work directory were not used, and the job was computed without them: they were made \
             for other steps, as happens when runs differ in --factor or in their release"
        ));
    }
}
