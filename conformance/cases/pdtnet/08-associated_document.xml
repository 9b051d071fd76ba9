<!-- Associated_document_query: the documents that are assigned to an object. -->
<cases point="PDTnet" section="3.11.8" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the documents of one item">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Associated_document_query"/><Id>FRAME</Id></query>
    <values of="//Document/Document_id">DRW-100, MAN-2</values>
  </case>

  <case name="Role">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Associated_document_query"><Role>mandatory</Role></Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Document/Document_id">DRW-100</values>
    <values of="//Document_assignment/Role">mandatory</values>
  </case>
</cases>
