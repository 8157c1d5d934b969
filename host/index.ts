/** The library: one function for each command, and `openTarget` for data that is in memory. */
export { BOARDS, type Board } from '../hw-design/interface/boards.js';
export { ENGINES, type Engine } from '../hw-design/interface/engines.js';
export type { Platform } from '../hw-design/interface/platform.js';
export { benchmark } from './api/benchmark.js';
export { bringUp, saveBringUpReport, type BringUpOptions, type BringUpReport } from './api/bring-up.js';
export { compileModel, savePackage } from './api/compile.js';
export { openConsole, type ConsoleOptions } from './api/console.js';
export { checkTools, type ToolCheck } from './api/doctor.js';
export { compareModel, evaluateModel } from './api/evaluate.js';
export type { ClassAccuracy, Evaluation, FloatAccuracy } from './api/evaluate/classes.js';
export type { EvaluateOptions } from './api/evaluate/common.js';
export type { Comparison, OutputComparison } from './api/evaluate/compare.js';
export { evaluateDetector, type ClassPrecision, type DetectorEvaluation } from './api/evaluate/detector.js';
export { saveExploration, type ExplorationFiles } from './api/explore.js';
export { buildFirmware, type BoardFirmware, type FirmwareOptions } from './api/firmware.js';
export { inspectModel } from './api/inspect.js';
export {
  fetchModel,
  learnModel,
  type Epoch,
  type FetchOptions,
  type LearnedClass,
  type Learning,
  type LearnOptions,
  type TrainingCost,
  type TrainingPass,
} from './api/learn.js';
export { writePipeline, type Pipeline, type PipelineOptions } from './api/pipeline.js';
export { saveProfile, type ProfileFiles } from './api/profile.js';
export {
  runModel,
  saveOutputs,
  type OutputValues,
  type RunOptions,
  type RunReport,
  type SampleResult,
} from './api/run.js';
export { prepareCard, saveCard, type CardContents, type CardModel, type CardOptions } from './api/sdcard.js';
export { estimateResources } from './api/synthesis.js';
export { verifyModel, type Verification, type VerifyOptions } from './api/verify.js';
export { UsageError, ZynapseError } from './base/errors.js';
export type { Progress } from './base/progress.js';
export type { FabricName, TargetName } from './base/target-names.js';
export type { Warning, WarningCode } from './base/warnings.js';
export type { ExecutionOptions, Listeners, ModelOptions, PlatformOptions } from './compiler/options.js';
export type { ApplicationOptions } from './deploy/application/choose.js';
export { writeApplication } from './deploy/application/scaffold.js';
export { writeIp, type PackagedIp } from './deploy/project/ip.js';
export { writeProject, type Project, type ProjectOptions } from './deploy/project/project.js';
export { writeSdk } from './deploy/sdk/write.js';
export type { Synthesis } from './deploy/synthesis/synthesise.js';
export { BENCH_NETWORKS } from './frontend/benchmarks/index.js';
export type { CompressionOptions, WeightChoice } from './frontend/compress/options.js';
export type { PerLayer } from './frontend/network/layer-names.js';
export type { PrecisionChoice } from './frontend/network/options.js';
export { ConsoleClient } from './harness/console/client.js';
export type { Link } from './harness/console/link.js';
export {
  openTarget,
  type FirmwareTime,
  type LayerCounters,
  type RunResult,
  type Target,
  type TargetInput,
  type TargetOptions,
} from './harness/target.js';
export type { Fidelity } from './graph/graph.js';
export type { ResizeRule, Task, TaskName } from './graph/task.js';
export type { CompressionReport } from './package/compression-report.js';
export type { FcPlacement, Package, PackageLayer, PackageReport } from './package/index.js';
export { OPTIMISATIONS, type Optimisation } from './package/optimisations.js';
export type { Dataflow, PipelineSummary, PixelOrder } from './package/pipeline-summary.js';
export type { Answer, ClassArea, FoundBox } from './tools/answers/answers.js';
export type { Prediction } from './tools/answers/scores.js';
export type { Benchmark, BenchmarkOptions } from './tools/bench/benchmark.js';
export type { Mismatch } from './tools/bench/mismatch.js';
export {
  exploreEngines,
  type Exploration,
  type Trial,
  type ExploreOptions,
  type Finalist,
} from './tools/explore/explore.js';
export type { LayerNoise, NoiseReport } from './tools/noise/measure.js';
export type { LayerProfile } from './tools/profile/layers.js';
export type { Loss } from './tools/profile/losses.js';
export type { Saving } from './tools/profile/savings.js';
export { profileModel, type Profile, type ProfileOptions } from './tools/profile/profile.js';
export type { Difference } from './tools/verify/compare.js';
export type { Fault } from './tools/verify/locate.js';
