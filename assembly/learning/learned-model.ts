/**
 * Builds the learned model in a slot of its own: a copy of the base model's package, with room at the end of
 * each section, whose program ends in the new head. The host's sections still describe the base model.
 */
import { alignUp } from '../bits';
import {
  FabricStep,
  Head,
  Header,
  HEADER_BYTES,
  PACKAGE_ALIGNMENT,
  SECTION_COUNT,
  sectionAt,
  Span,
  STEP_FABRIC,
  TYPE_INT8,
} from '../generated/package';
import { stagedHeader } from '../inference/loader';
import { copyInSlices, fillWithZeros } from '../long-work';
import { fail, Status } from '../status';
import { relocateChain } from '../storage/chain';
import { crc32 } from '../storage/crc32';
import { Model } from '../storage/model';
import { BLOCK_ALIGNMENT, freeBytes, reserve } from '../storage/slots';
import { Text } from '../text/text';
import { inputBytes } from './fabric/batches';
import { programBytes, trainsOnFabric } from './fabric/program';
import { allocateTraining } from './fabric/training';
import { head, offsetOfStep, stepAt, stepOf } from './head';
import { appendLayer, arenaBytesOf, constantBytesOf, copySpan, LAYER_STEP_BYTES } from './head-steps';
import { firstLayer, hidden, last } from './network';
import { allocateSamples } from './samples';
import * as workspace from './workspace';

/** No board has as much, and sums of such sizes stay within 32 bits. */
const MOST_BYTES: u64 = 1 << 31;

function allocateWorkspace(start: usize, samples: u32): void {
  workspace.startAt(start);
  hidden.allocate();
  last.allocate();
  if (trainsOnFabric()) allocateTraining(start == 0);
  allocateSamples(samples, trainsOnFabric() ? inputBytes() : firstLayer().columns);
}

/** Takes all memory that the training will need, so that it cannot run out later. The workspace follows the arena. */
export function reserveLearnedModel(model: Model, base: Model, samples: u32, labelBytes: u32): Status {
  const header = stagedHeader;
  memory.copy(changetype<usize>(header), base.start, HEADER_BYTES);
  const constantBytes = constantBytesOf(hidden) + constantBytesOf(last);
  header.text.bytes += labelBytes;
  header.labels.bytes += last.rows * offsetof<Span>();
  header.steps.bytes += 2 * LAYER_STEP_BYTES;
  header.constants.bytes += u32(constantBytes);
  header.packageBytes = HEADER_BYTES;
  for (let index: u32 = 0; index < SECTION_COUNT; index++) {
    const section = sectionAt(header, index);
    section.offset = header.packageBytes;
    header.packageBytes += u32(alignUp(section.bytes, PACKAGE_ALIGNMENT));
    section.bytes = sectionAt(base.header, index).bytes;
  }

  allocateWorkspace(0, samples);
  const arenaBytes = alignUp(arenaBytesOf(hidden) + arenaBytesOf(last) + header.arenaBytes, BLOCK_ALIGNMENT);
  const neededBytes = constantBytes + arenaBytes + workspace.end();
  if (
    neededBytes > MOST_BYTES ||
    reserve(model, header.packageBytes, u32(arenaBytes + workspace.end())) != Status.Ok
  ) {
    const failure = fail(Status.NoMemory).text('learning needs ');
    failure.number(neededBytes + base.header.packageBytes).text(' bytes in one piece');
    if (trainsOnFabric()) failure.text(' and ').number(programBytes()).text(' for a batch');
    failure.text(', and ').number(freeBytes()).text(' are free');
    return failure.text('. Unload another model, or use fewer samples or layers.').status;
  }
  fillWithZeros(model.start, model.end);
  // Nothing else reserves memory while a command runs, so the workspace needs no owner.
  model.end = model.arena + usize(arenaBytes);
  allocateWorkspace(model.end, samples);
  copyFrozenPart(model, base);
  return Status.Ok;
}

function copyFrozenPart(model: Model, base: Model): void {
  memory.copy(model.start, changetype<usize>(stagedHeader), HEADER_BYTES);
  const header = model.header;
  header.labels.bytes = 0;
  header.steps.bytes = offsetOfStep(base, firstLayer().description);
  for (let index: u32 = 0; index < SECTION_COUNT; index++) {
    const target = model.section(sectionAt(header, index));
    const source = base.section(sectionAt(base.header, index));
    copyInSlices(target, source, sectionAt(header, index).bytes);
  }
  for (let offset: u32 = 0; offset < header.steps.bytes; offset += stepAt(model, offset).bytes) {
    const step = stepAt(model, offset);
    if (step.kind == STEP_FABRIC) relocateChain(model, changetype<FabricStep>(step), base);
  }
}

export function appendLabel(model: Model, label: Text): void {
  const span = model.label(model.labelCount);
  model.header.labels.bytes += offsetof<Span>();
  span.offset = model.header.text.bytes;
  span.bytes = label.length;
  model.header.text.bytes += label.length;
  memory.copy(model.text(span), label.start, label.length);
}

/** Adds the trained layers, and leaves the package ready for `finishLoad`. */
export function completeLearnedModel(model: Model, base: Model): void {
  let tensor = stepOf(base, firstLayer()).input;
  if (hidden.rows > 0) {
    tensor = appendLayer(model, hidden, tensor);
    followHiddenLayer();
  }
  const port = model.output(0);
  copySpan(port.data, appendLayer(model, last, tensor));
  port.scale = head.last.resultScale;
  port.zeroPoint = head.last.resultZeroPoint;
  port.type = TYPE_INT8;
  model.layer(head.last.layer).macs = f32(last.rows) * f32(last.columns);

  if (head.learnedDepth == 0) head.baseChecksum = base.headerChecksum;
  head.learnedDepth = max<u32>(head.learnedDepth, hidden.rows > 0 ? 2 : 1);
  memory.copy(model.constant(model.header.head), changetype<usize>(head), offsetof<Head>());
  seal(model);
}

/** Gives the last layer's input the quantisation that the hidden layer's result has now. */
export function followHiddenLayer(): void {
  last.inputScale = head.hidden.resultScale;
  memory.fill(last.centres, u8(head.hidden.resultZeroPoint), last.columns);
}

function seal(model: Model): void {
  const header = model.header;
  const checkedFrom = u32(offsetof<Header>('bodyChecksum'));
  header.bodyChecksum = crc32(model.start + HEADER_BYTES, header.packageBytes - HEADER_BYTES);
  header.headerChecksum = crc32(model.start + checkedFrom, HEADER_BYTES - checkedFrom);
  model.headerChecksum = header.headerChecksum;
}
