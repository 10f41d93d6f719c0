import { render } from 'preact';
import { openSession } from './session/open-session.ts';
import { SignInPage } from './session/sign-in-page.tsx';
import { App } from './shell/app.tsx';
import { applyTheme, savedTheme } from './shell/theme.tsx';
import './styles/index.css';

applyTheme(savedTheme());
const opened = await openSession();
render('client' in opened ? <App session={opened} /> : <SignInPage {...opened} />, document.body);
