// Starts the page: restores the user's work or opens a link, solves it, and only then builds the editor and the header.
// The work is the state of the page: the open files, and the choices made with the controls.

import { notify, runUserAction } from './controls/notice.js';
import { byId, showTabs } from './dom.js';
import { Storage } from './storage/storage.js';
import { CompareView } from './views/compare-view.js';
import { ElementView } from './views/element-view.js';
import { SolveView } from './views/solve-view.js';
import { addressWithoutFragment, hasLink, workOfLink } from './work/link.js';
import { Session } from './work/session.js';
import { firstWork, VIEWS, type Choices } from './work/work.js';

/** The editor waits at most this long for the first result. */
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
  session.on('work', () => showChosenView(session));
  addEventListener('hashchange', () => {
    if (hasLink()) void runUserAction(() => followLink(session));
  });

  if (hasLink()) await startFromLink(session, storage);
  // A change to the same work shows it and solves it for the first time.
  else session.change(session.work);

  // Building the editor would hold up a quick first result, so that result is painted first.
  await firstResultOrTimeout(session);
  const [{ InputPane }, { wireHeader }] = await Promise.all([
    import('./editor/input-pane.js'),
    import('./controls/header.js'),
  ]);
  wireHeader(session, storage, new InputPane(session));
}

function showChosenView(session: Session): void {
  const { view } = session.work.choices;
  for (const name of VIEWS) byId(name).hidden = name !== view;
  const tabs = VIEWS.map((name) => ({ value: name, label: String(byId(name).ariaLabel) }));
  showTabs(byId('views'), tabs, view, (chosen) => session.choose({ view: chosen as Choices['view'] }));
}

/** Opens the case that the fragment of the page's address holds. */
async function followLink(session: Session): Promise<void> {
  const work = await workOfLink(location.hash);
  // Without the fragment, a reload shows the work with its later edits, and not the link again.
  history.replaceState(null, '', addressWithoutFragment());
  session.openCase(work);
}

/** If the link cannot be opened, the page shows the restored work and a notice. */
async function startFromLink(session: Session, storage: Storage): Promise<void> {
  const restoredWork = session.work;
  // When the link's case is opened, the storage keeps as earlier work only what it has been given to save.
  storage.save(restoredWork);
  await runUserAction(async () => {
    try {
      await followLink(session);
    } catch (error) {
      session.change(restoredWork);
      throw error;
    }
  });
}

function firstResultOrTimeout(session: Session): Promise<void> {
  return new Promise((resolve) => {
    setTimeout(resolve, EDITOR_WAIT_MILLISECONDS);
    // A timer that is set in an animation frame fires after that frame has been painted.
    session.on('messages', () => requestAnimationFrame(() => setTimeout(resolve)));
  });
}

void start();
