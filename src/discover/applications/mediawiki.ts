import type { WrittenNamedRule } from '../../model/mask-rule.js';
import { type Application, EMPTY, link } from './application.js';

/** The title of a user's page, and of its talk page, is the user's name. */
const userTitle = (namespace: string): WrittenNamedRule => ({ rule: 'scramble', where: `${namespace} IN (2, 3)` });

export const MEDIAWIKI: Application = {
  name: 'MediaWiki',
  signature: {
    revision: ['rev_id', 'rev_page', 'rev_actor'],
    page: ['page_id', 'page_latest'],
    slots: ['slot_revision_id', 'slot_content_id'],
  },
  sharedTables: [],
  links: [
    link('page.page_latest', 'revision.rev_id', 'page_latest <> 0'),
    link('revision.rev_page', 'page.page_id'),
    link('revision.rev_actor', 'actor.actor_id', 'rev_actor <> 0'),
    link('revision.rev_comment_id', 'comment.comment_id', 'rev_comment_id <> 0'),
    link('revision_comment_temp.revcomment_rev', 'revision.rev_id'),
    link('revision_comment_temp.revcomment_comment_id', 'comment.comment_id'),
    link('slots.slot_revision_id', 'revision.rev_id'),
    link('slots.slot_content_id', 'content.content_id'),
    link('actor.actor_user', 'user.user_id'),
    link('user_groups.ug_user', 'user.user_id'),
    link('pagelinks.pl_from', 'page.page_id'),
    link('pagelinks.pl_target_id', 'linktarget.lt_id'),
    link('templatelinks.tl_from', 'page.page_id'),
    link('templatelinks.tl_target_id', 'linktarget.lt_id'),
    link('categorylinks.cl_from', 'page.page_id'),
    link('categorylinks.cl_target_id', 'linktarget.lt_id'),
    link('imagelinks.il_from', 'page.page_id'),
    link('externallinks.el_from', 'page.page_id'),
    link('langlinks.ll_from', 'page.page_id'),
    link('iwlinks.iwl_from', 'page.page_id'),
    link('redirect.rd_from', 'page.page_id'),
    link('recentchanges.rc_cur_id', 'page.page_id', 'rc_cur_id <> 0'),
    link('recentchanges.rc_actor', 'actor.actor_id'),
    link('recentchanges.rc_comment_id', 'comment.comment_id'),
    link('log_search.ls_log_id', 'logging.log_id'),
  ],
  unlinked: ['user', 'content', 'text', 'comment'],
  sampled: ['page'],
  roots: [
    { table: 'user_groups', where: "ug_group = 'sysop'", reason: 'the administrators, without all that they wrote' },
    {
      table: 'page',
      where: 'page_id = 1 OR page_namespace IN (8, 10, 828)',
      reason: 'the main page, and the messages, templates and modules that other pages use',
    },
  ],
  // A row of `content` names its text by an address such as `tt:12`, which no link can follow.
  whole: { text: 'lookup', content_models: 'lookup', slot_roles: 'lookup', change_tag_def: 'lookup' },
  attached: ['actor.actor_user', 'user_groups.ug_user'],
  owners: [],
  masks: {
    'user.user_name': 'scramble',
    'actor.actor_name': 'scramble',
    'user.user_newpassword': EMPTY,
    'content.content_address': 'keep',
    'page.page_title': userTitle('page_namespace'),
    'pagelinks.pl_title': userTitle('pl_namespace'),
    'linktarget.lt_title': userTitle('lt_namespace'),
    'logging.log_title': userTitle('log_namespace'),
    'recentchanges.rc_title': userTitle('rc_namespace'),
    'watchlist.wl_title': userTitle('wl_namespace'),
  },
};
