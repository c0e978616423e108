import { html, type TemplateResult } from "lit/html.js";
import type { Session } from "../../session/session.js";

/**
 * Returns the form that takes S3 access keys for the source at `url`. Its fields have no names and it is never sent,
 * so the keys can end up in no address.
 */
export function renderKeysForm(session: Session, url: string): TemplateResult {
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    const [id, secret, token, payer] = (event.target as HTMLFormElement).querySelectorAll("input");
    const credentials = { accessKeyId: id.value, secretAccessKey: secret.value, sessionToken: token.value };
    session.useS3Access(url, { credentials, requesterPays: payer.checked });
  };
  // The fields are hidden by style, because a browser would offer to store what is typed in a password field.
  const renderField = (label: string, isRequired = true): TemplateResult =>
    html`<label>${label}<input ?required=${isRequired} spellcheck="false" autocomplete="off" autocapitalize="off" /></label>`;
  return html`<details class="keys">
    <summary>Use S3 access keys</summary>
    <form @submit=${onSubmit}>
      ${renderField("Access key ID")} ${renderField("Secret access key")} ${renderField("Session token, if any", false)}
      <label class="payer"><input type="checkbox" />I agree to pay for requests (requester pays)</label>
      <p class="quiet">The keys are kept in this page's memory, for this source. They are never part of a link.</p>
      <button>Open with these keys</button>
    </form>
  </details>`;
}
