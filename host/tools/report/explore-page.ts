import type { Exploration } from '../explore/explore.js';
import { describeBest, describeSearch, EXPLORE_CAVEAT, FRONT_COLUMNS, highlightsOf } from './explore-text.js';
import { chart, folded, list, markup, section, table } from './html.js';
import { page } from './page.js';

export function explorePage(exploration: Exploration): string {
  const { board, clockMHz, front, priced, best } = exploration;
  const [choice, ...networks] = describeBest(exploration);
  const summary = markup`<p>${describeSearch(exploration)}</p><p><strong>${choice}</strong></p>${list(networks)}`;
  const body = markup`${summary}${section(
    'The front',
    `No other engine beats a blue one in time, DSP slices and block RAM at once. ${EXPLORE_CAVEAT}`,
    chart('front', 'Estimated time against DSP slices and against block RAM', 440),
    table(FRONT_COLUMNS, highlightsOf(exploration)),
    folded('The whole front', table(FRONT_COLUMNS, front)),
  )}`;
  const title = `Engines for ${best.networks.map(({ name }) => name).join(', ')} on the ${board.name}`;
  const dominated = priced.filter((point) => !front.includes(point));
  return page(title, body, { kind: 'explore', clockMHz, front, dominated, best });
}
