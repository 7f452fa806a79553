import { isCustomers, notesOf, subjectOf } from '../../data.mjs';

export default {
  commands: {
    Fill({ args: { From, Count, Total, Rare, Usual }, records }) {
      for (let No = From; No < From + Count; No++) {
        const Author = isCustomers(No, Total) ? Rare : Usual;
        const Ticket = records.create('shop.Ticket', { No, Author, Subject: subjectOf(No) });
        for (let note = 0; note < notesOf(No); note++) records.create('shop.Note', { Ticket, Internal: note === 0 });
      }
    },
  },
};
