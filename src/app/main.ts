import { attempt, notify } from './controls/notice.js';
import { byId, showTabs, type Choice } from './dom.js';
import { Storage } from './storage/storage.js';
import { CompareView } from './views/compare-view.js';
import { ElementView } from './views/element-view.js';
import { SolveView } from './views/solve-view.js';
import { hasLink, workOfLink } from './work/link.js';
import { Session } from './work/session.js';
import { firstWork, VIEWS, type Choices } from './work/work.js';

const EDITOR_WAIT_MILLISECONDS = 400;

async function start(): Promise<void> {
  const storage = new Storage(() =>
    notify('This browser has refused to keep your work; download the case and your basis files before you leave.'),
  );
  const session = new Session((await storage.load()) ?? firstWork(), storage);

  session.views = {
    solve: new SolveView(session),
    compare: new CompareView(session),
    element: new ElementView(session),
  };

  session.on('work', () => {
    const { view } = session.work.choices;
    for (const name of VIEWS) byId(name).hidden = name !== view;
    const tabs = VIEWS.map((name): Choice => [name, String(byId(name).ariaLabel)]);
    showTabs(byId('views'), tabs, view, (chosen) => session.choose({ view: chosen as Choices['view'] }));
  });

  const followLink = async (): Promise<void> => {
    const work = await workOfLink(location.hash);
    // From now on a reload shows the work, with any edits.
    history.replaceState(null, '', location.href.replace(/#.*/s, ''));
    session.openCase(work);
  };
  addEventListener('hashchange', () => hasLink() && attempt(followLink));

  const loaded = session.work;
  if (hasLink()) {
    storage.save(loaded);
    // A link that cannot be opened leaves the work that was loaded, and a notice.
    await attempt(() =>
      followLink().catch((error: unknown) => {
        session.change(loaded);
        throw error;
      }),
    );
  } else session.change(loaded);
  // Loading and building the editor would hold up a quick first result, so that is painted first.
  await new Promise<void>((resolve) => {
    setTimeout(resolve, EDITOR_WAIT_MILLISECONDS);
    session.on('messages', () => requestAnimationFrame(() => setTimeout(resolve)));
  });
  const [{ InputPane }, { wireHeader }] = await Promise.all([
    import('./editor/input-pane.js'),
    import('./controls/header.js'),
  ]);
  wireHeader(session, storage, new InputPane(session));
}

void start();
