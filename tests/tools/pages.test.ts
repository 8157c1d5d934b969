/** @module-tag tools */
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { exploreEngines, profileModel, saveExploration, savePackage, saveProfile } from '../../host/index.js';
import { compiled, GraphBuilder, smallClassifier } from '../compiler/graphs.js';
import { scratchFolder } from '../support/scratch.js';
import { fiveLayers } from './models.js';

const scratch = scratchFolder();
const { model, samples } = fiveLayers(scratch);
const PAGE = scratch.path('page.html');
const PROFILE_CHARTS = ['timeline', 'stalls', 'roofline', 'traffic', 'memory'];

let browser: Browser;

beforeAll(async () => {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
});
afterAll(() => browser.close());

/** Opens the page offline, points at its charts, and expects no complaint and no request. */
async function inspect(charts: string[], look: (page: Page) => Promise<void>): Promise<void> {
  const page = await browser.newPage({ offline: true });
  const complaints: string[] = [];
  const url = pathToFileURL(PAGE).href;
  page.on('console', (message) => complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('request', (request) => request.url() === url || complaints.push(request.url()));
  await page.goto(url);

  const colourful = await page.locator('.chart canvas').evaluateAll((canvases: HTMLCanvasElement[]) =>
    canvases.flatMap((canvas) => {
      const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
      // Axes are grey and legends are in the top 30 rows, so colour below them is data.
      for (let at = 4 * 30 * canvas.width; at < data.length; at += 4)
        if (data[at + 3] > 0 && Math.abs(data[at] - data[at + 2]) > 40) return [canvas.closest('.chart')!.id];
      return [];
    }),
  );
  expect(colourful).toEqual(charts);
  for (const chart of charts) await page.locator(`#${chart}`).hover();
  await look(page);
  expect(complaints).toEqual([]);
  await page.close();
}

test('a five-layer float model on the RTL', async () => {
  const profile = await profileModel(model, { engine: 'e256', on: 'rtl', calibrate: [samples] });
  saveProfile(profile, { report: PAGE });
  await inspect([...PROFILE_CHARTS, 'noise'], async (page) => {
    expect(await page.locator('h2').first().textContent()).toBe('The largest losses');
    expect(await page.locator('#losses strong').allTextContents()).toEqual(
      profile.losses.map(({ text }) => text),
    );
    expect(profile.losses).toHaveLength(3);
    expect(await page.locator('th').allTextContents()).toEqual(
      expect.arrayContaining(['predicted DDR', 'counted DDR']),
    );
    expect(await page.locator('#weakest').textContent()).toContain(profile.noise!.weakest[0].name);
  });
});

test('a large network on the model says that its figures are predicted', async () => {
  saveProfile(await profileModel('squeezenet', { fc: 'pl' }), { report: PAGE });
  await inspect(PROFILE_CHARTS, async (page) => {
    expect((await page.locator('h2, th, dt').allTextContents()).join()).not.toContain('counted');
  });
});

test('names from a model stay text', async () => {
  const name = '</script><b id="bold">"&amp;<!--';
  const graph = { ...smallClassifier(), name };
  graph.nodes.forEach((node) => (node.name = name));
  savePackage(compiled(graph), scratch.path('named.zyn'));
  saveProfile(await profileModel(scratch.path('named.zyn')), { report: PAGE });
  await inspect(PROFILE_CHARTS, async (page) => {
    await page.locator('#stalls').hover();
    expect(await page.locator('#stalls strong').textContent()).toBe(name);
    expect(await page.locator('h1').textContent()).toContain(name);
    expect(await page.locator('#bold').count()).toBe(0);
  });
});

test('a model that never uses the fabric', async () => {
  const builder = new GraphBuilder();
  savePackage(compiled(builder.finish(builder.fc(builder.input([1, 40]), 8))), scratch.path('cpu.zyn'));
  saveProfile(await profileModel(scratch.path('cpu.zyn')), { report: PAGE });
  await inspect(['timeline', 'memory'], async (page) => {
    expect(await page.locator('body').innerText()).not.toMatch(/NaN|Infinity|undefined/);
  });
});

test('the front of a search', async () => {
  const exploration = await exploreEngines([model], { board: 'zc706', finalists: 1 });
  saveExploration(exploration, { plot: PAGE });
  await inspect(['front'], async (page) => {
    expect(await page.locator('details tbody tr').count()).toBe(exploration.front.length);
  });
});
