import { CompareView } from './compare-view.js';
import { byId, showTabs, type Choice } from './dom.js';
import { ElementView } from './element-view.js';
import { hasLink, workOfLink } from './link.js';
import { attempt, notify } from './notice.js';
import { Session } from './session.js';
import { SolveView } from './solve-view.js';
import { Storage } from './storage/storage.js';
import { firstWork, VIEWS, type Choices } from './work.js';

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
  const [{ InputPane }, { wireHeader }] = await Promise.all([import('./input-pane.js'), import('./header.js')]);
  wireHeader(session, storage, new InputPane(session));
}

void start();
