import type { WordPress } from '../../support/wordpress.ts';

/** A logged-in user: the first administrator, or a new user with that role. */
export async function visitor(wp: WordPress, role?: string, blog = '/') {
  const user = role
    ? await wp.php(`return wp_insert_user(['user_login' => '${role}', 'user_pass' => 'x', 'role' => '${role}']);`, {
        blog,
      })
    : 1;
  const { cookie } = await wp.login(user);
  const get = (path: string) => wp.request(path, { headers: { cookie } });
  const text = async (path: string) => (await get(path)).text();
  const post = (path: string, fields: Record<string, string>) =>
    wp.request(path, {
      method: 'POST',
      headers: { cookie, 'content-type': 'application/x-www-form-urlencoded' },
      body: `${new URLSearchParams(fields)}`,
    });
  return {
    cookie,
    get,
    text,
    post,
    /** Posts with the nonce that the page's own form carries. */
    async submit(path: string, fields: Record<string, string>) {
      return post(path, { ...fields, _wpnonce: (await text(path)).match(/name="_wpnonce" value="(\w+)"/)[1] });
    },
    /** A valid nonce, even for an action that no page would offer this user. */
    async nonce(action: string): Promise<string> {
      const args = { action, cookie: decodeURIComponent(cookie.split('=').at(-1)) };
      return wp.php(`$_COOKIE[LOGGED_IN_COOKIE] = $args['cookie']; return wp_create_nonce($args['action']);`, {
        args,
        user,
      });
    },
    /** Follows "Purge everything…" in the admin bar, and answers its question. */
    async purgeEverything(path: string) {
      const question = await text(await this.barLink(path, 'everything'));
      const [, action, form] = /<form method="post" action="([^"]+admin-post.php)">(.*?)<\/form>/s.exec(question);
      const fields = [...form.matchAll(/name="(\w+)" value="(\w+)"/g)].map(([, name, value]) => [name, value]);
      return post(action, Object.fromEntries(fields));
    },
    async barLink(path: string, item: string) {
      const link = new RegExp(`wp-admin-bar-purge-sidecar-${item}['"]><a [^>]*href=['"]([^'"]+)`).exec(
        await text(path),
      );
      return link?.[1].replaceAll('&#038;', '&');
    },
  };
}

export type Visitor = Awaited<ReturnType<typeof visitor>>;
