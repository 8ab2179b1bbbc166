import { CompareView } from './compare-view.js';
import { byId, showTabs, type Choice } from './dom.js';
import { ElementView } from './element-view.js';
import { attempt, notify, wireHeader } from './header.js';
import { hasLink, workOfLink } from './link.js';
import { Session } from './session.js';
import { SolveView } from './solve-view.js';
import { Storage } from './storage.js';
import { VIEWS, type Choices } from './work.js';

const EDITOR_WAIT_MILLISECONDS = 400;

async function start(): Promise<void> {
  const storage = new Storage(() =>
    notify('This browser keeps no work for the page; download the case before you leave.'),
  );
  const session = new Session(storage);

  session.views = {
    solve: new SolveView(session),
    compare: new CompareView(session),
    element: new ElementView(session),
  };

  const showView = (): void => {
    const { view } = session.work.choices;
    for (const each of VIEWS) byId(each).hidden = each !== view;
    const tabs = VIEWS.map((each): Choice => [each, String(byId(each).ariaLabel)]);
    showTabs(byId('views'), tabs, view, (chosen) => session.choose({ view: chosen as Choices['view'] }));
  };
  session.on('work', showView);

  const followLink = async (): Promise<void> => {
    const work = await workOfLink(location.hash);
    // From now on a reload shows the work, with any edits.
    history.replaceState(null, '', location.href.replace(/#.*/s, ''));
    session.open(work);
  };
  addEventListener('hashchange', () => hasLink() && attempt(followLink));

  session.work = (await storage.load()) ?? session.work;
  if (hasLink()) await attempt(followLink);
  showView();
  session.refresh();
  // Loading and building the editor would hold up a quick first result, so that is painted first.
  await new Promise<void>((resolve) => {
    setTimeout(resolve, EDITOR_WAIT_MILLISECONDS);
    session.on('messages', () => requestAnimationFrame(() => setTimeout(resolve)));
  });
  const { InputPane } = await import('./input-pane.js');
  wireHeader(session, storage, new InputPane(session));
}

void start();
