import type { MaskRuleName } from '../../model/job.js';
import type { WrittenNamedRule } from '../../model/mask-rule.js';
import { type Application, EMPTY, link } from './application.js';

const SECRET_OPTIONS =
  "option_value NOT LIKE 'a:%' AND (option_name LIKE '%salt' OR option_name LIKE '%secret%' OR " +
  "option_name LIKE '%api_key' OR option_name LIKE '%token' OR option_name LIKE '%password' OR " +
  "option_name IN ('auth_key', 'secure_auth_key', 'logged_in_key', 'nonce_key', 'mailserver_pass'))";

/** Returns the rules for the fields of a person among keys and values. Shops put `billing_` and the like before them. */
function personFields(key: string): WrittenNamedRule[] {
  const endsIn = (...fields: string[]): string => fields.map((field) => `${key} LIKE '%${field}'`).join(' OR ');
  const rules: [MaskRuleName, string][] = [
    ['first_name', endsIn('first_name')],
    ['last_name', endsIn('last_name')],
    ['address', endsIn('address_1', 'address_2')],
    ['city', endsIn('ing_city')],
    ['company', endsIn('ing_company')],
    ['scramble', endsIn('nickname', 'postcode', 'phone')],
  ];
  return [
    ...rules.map(([rule, where]) => ({ rule, where })),
    { ...EMPTY, where: endsIn('address_index', 'token', 'tokens', 'secret', 'password', 'passwords', 'api_key') },
  ];
}

export const WORDPRESS: Application = {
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
  sampled: ['users', 'posts'],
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
  whole: {
    options: 'settings',
    site: 'settings',
    sitemeta: 'settings',
    blogs: 'settings',
    blogmeta: 'settings',
    terms: 'lookup',
    term_taxonomy: 'lookup',
    termmeta: 'lookup',
  },
  attached: ['usermeta.user_id', 'postmeta.post_id', 'commentmeta.comment_id', 'term_relationships.object_id'],
  owners: ['comments.comment_post_ID', 'posts.post_parent'],
  masks: {
    'users.user_login': 'scramble',
    'users.user_nicename': 'scramble',
    'users.display_name': 'name',
    'users.user_email': 'email',
    'users.user_url': EMPTY,
    'users.user_pass': 'hash',
    'users.user_activation_key': EMPTY,
    'usermeta.meta_value': [
      ...personFields('meta_key'),
      { ...EMPTY, where: "meta_key IN ('description', 'community-events-location')" },
      'redact',
    ],
    'postmeta.meta_value': [...personFields('meta_key'), 'redact'],
    'commentmeta.meta_value': [{ ...EMPTY, where: "meta_key = 'akismet_as_submitted'" }, 'redact'],
    'comments.comment_author': 'name',
    'comments.comment_author_email': 'email',
    'comments.comment_author_url': EMPTY,
    'comments.comment_author_IP': 'ip',
    'comments.comment_agent': EMPTY,
    'comments.comment_content': 'redact',
    'posts.post_password': 'scramble',
    'posts.guid': 'keep',
    'options.option_value': [
      { rule: 'keep', where: "option_name IN ('siteurl', 'home')" },
      { rule: 'scramble', where: SECRET_OPTIONS },
      'redact',
    ],
  },
};
