/** This is a link of a known application. Its tables are named without their prefix. */
export interface KnownLink {
  table: string;
  column: string;
  parent: string;
  parentColumn: string;
  /** This SQL is the same on every engine. */
  where?: string;
}

/** These rows are needed whichever accounts are sampled. */
export interface KnownRoot {
  table: string;
  where: string;
  reason: string;
}

/** This is what the names in an application's schema cannot tell. Its tables are named without their prefix. */
export interface Application {
  name: string;
  /** The application is recognised by these tables and columns, under one prefix. */
  signature: Record<string, string[]>;
  /** The sites of a network have numbered prefixes, such as `wp_2_`, and share these tables under the plain one. */
  sharedTables: string[];
  /** These are all the links that leave the tables named here, so any other guess about those tables is wrong. */
  links: KnownLink[];
  /** No link leaves these tables. */
  unlinked: string[];
  /** This is the table of accounts, which is sampled. */
  accounts: string;
  roots: KnownRoot[];
  /** These tables are copied whole. */
  whole: string[];
  /** The rows of these tables come with their parent, however it came. */
  attached: string[];
  /** These are entries of `owners`. */
  owners: Record<string, string[]>;
  /** These are entries of `mask`, by `table.column`, as a config has them. They win over any guess. */
  masks: Record<string, unknown>;
}

/** Reads a link from the form `table.column`, `parent.column`. */
function link(from: string, to: string, where?: string): KnownLink {
  const [table, column] = from.split('.');
  const [parent, parentColumn] = to.split('.');
  return { table, column, parent, parentColumn, where };
}

const WORDPRESS: Application = {
  name: 'WordPress',
  signature: {
    options: ['option_name', 'option_value'],
    posts: ['ID', 'post_author', 'post_type', 'post_parent'],
    postmeta: ['post_id', 'meta_key', 'meta_value'],
  },
  sharedTables: ['users', 'usermeta', 'blogs', 'blogmeta', 'site', 'sitemeta', 'signups', 'registration_log'],
  links: [
    link('usermeta.user_id', 'users.ID'),
    link('posts.post_author', 'users.ID', 'post_author <> 0'),
    link('posts.post_parent', 'posts.ID', 'post_parent <> 0'),
    link('postmeta.post_id', 'posts.ID'),
    link('comments.comment_post_ID', 'posts.ID'),
    link('comments.comment_parent', 'comments.comment_ID', 'comment_parent <> 0'),
    link('comments.user_id', 'users.ID', 'user_id <> 0'),
    link('commentmeta.comment_id', 'comments.comment_ID'),
    link('termmeta.term_id', 'terms.term_id'),
    link('term_taxonomy.term_id', 'terms.term_id'),
    link('term_taxonomy.parent', 'terms.term_id', 'parent <> 0'),
    link('term_relationships.object_id', 'posts.ID'),
    link('term_relationships.term_taxonomy_id', 'term_taxonomy.term_taxonomy_id'),
    link('links.link_owner', 'users.ID', 'link_owner <> 0'),
    link('blogs.site_id', 'site.id'),
    link('blogmeta.blog_id', 'blogs.blog_id'),
    link('sitemeta.site_id', 'site.id'),
  ],
  unlinked: ['users', 'options', 'terms', 'site', 'signups'],
  accounts: 'users',
  roots: [
    {
      table: 'usermeta',
      where: `meta_key LIKE '%capabilities' AND meta_value LIKE '%"administrator"%'`,
      reason: 'the administrators, without all that they wrote',
    },
    {
      table: 'posts',
      where:
        "post_type IN ('page', 'nav_menu_item', 'custom_css', 'wp_block', 'wp_navigation', 'wp_template', " +
        "'wp_template_part', 'wp_global_styles', 'wp_font_family', 'wp_font_face', 'acf-field-group', 'acf-field')",
      reason: "the site's pages, menus, templates and styles",
    },
  ],
  whole: ['options', 'terms', 'term_taxonomy', 'termmeta', 'site', 'sitemeta', 'blogs', 'blogmeta'],
  attached: ['usermeta', 'postmeta', 'commentmeta'],
  owners: { comments: ['comment_post_ID'] },
  masks: {},
};

/** This is the one place for what `init` knows of particular applications. */
export const APPLICATIONS: Application[] = [WORDPRESS];
